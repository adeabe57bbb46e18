package io.sluice.conformance;

/** What must hold on every database behind the bridge. The yardstick is the same SQL sent straight to it. */
public interface Conformance
        extends TransactionConformance,
                TransactionModel,
                ScriptConformance,
                SessionConformance,
                ValueConformance,
                TypeConformance,
                StreamingConformance,
                FrameworkConformance {}
