package io.sluice.bridge.wire;

import io.sluice.oconnector.message.Codes;
import io.sluice.protocol.Diagnostic;

/** A login or request that has failed, as the client is told of it. */
public final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    private final int fault;
    private final transient Diagnostic reason;

    /** The fault is one of {@link Codes.Fault}. */
    public Refusal(int fault, Diagnostic reason) {
        super(reason.message(), null, false, false);
        this.fault = fault;
        this.reason = reason;
    }

    public static Refusal ofLogin(String message, String sqlState) {
        return new Refusal(Codes.Fault.LOGIN_FAILED, new Diagnostic(message, sqlState, 0));
    }

    public static Refusal ofRequest(String message, String sqlState) {
        return new Refusal(Codes.Fault.STATEMENT_FAILED, new Diagnostic(message, sqlState, 0));
    }

    public static Refusal cancelled() {
        return new Refusal(Codes.Fault.CANCELLED, new Diagnostic("The statement was cancelled", "57014", 0));
    }

    int fault() {
        return fault;
    }

    public Diagnostic reason() {
        return reason;
    }
}
