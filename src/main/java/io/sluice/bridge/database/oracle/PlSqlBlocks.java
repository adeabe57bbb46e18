package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.CallBlock;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts a block around a statement whose out-parameters JDBC alone would get wrong. */
final class PlSqlBlocks {
    private PlSqlBlocks() {}

    /** The parameters are one for each slot. Returns null if the statement can run as it is. */
    static @Nullable CallBlock around(ParsedSql statement, List<WireParameter> parameters) {
        if (statement.outline().isDataChange()) {
            return aroundWrite(statement, parameters);
        }
        boolean isBlock = statement.outline().verb().equals("BEGIN")
                || statement.outline().verb().equals("DECLARE");
        int[] occurrences = statement.occurrences();
        List<Integer> repeated = IntStream.range(0, parameters.size())
                .filter(slot -> parameters.get(slot).isReturned()
                        && Arrays.stream(occurrences)
                                        .filter(each -> each == slot)
                                        .count()
                                > 1)
                .boxed()
                .toList();
        return isBlock && !repeated.isEmpty() ? withVariables(statement, parameters, repeated) : null;
    }

    /** Inside a block Oracle itself runs RETURNING INTO, and undoes the write if it returns several rows. */
    private static CallBlock aroundWrite(ParsedSql write, List<WireParameter> parameters) {
        List<WireParameter> all = new ArrayList<>(parameters);
        all.add(new WireParameter(CallBlock.COUNT, ParameterType.INT32, WireParameter.OUT, null));
        return new CallBlock(
                "BEGIN " + SqlText.withoutTrailer(write.text(), write.syntax()) + "; :" + CallBlock.COUNT
                        + " := SQL%ROWCOUNT; END;",
                all);
    }

    /** To JDBC each occurrence of a marker is a parameter of its own, so one that is written to becomes a variable. */
    private static CallBlock withVariables(ParsedSql block, List<WireParameter> parameters, List<Integer> repeated) {
        List<WireParameter> all = new ArrayList<>(parameters);
        StringBuilder declarations = new StringBuilder();
        StringBuilder results = new StringBuilder();
        for (int slot : repeated) {
            WireParameter parameter = parameters.get(slot);
            String name = block.names().get(slot);
            declarations.append("sluice_").append(slot).append(' ').append(typeOf(parameter));
            if (parameter.isSent()) {
                declarations.append(" := :").append(CallBlock.INITIAL).append(slot);
                all.add(new WireParameter(
                        CallBlock.INITIAL + slot,
                        parameter.type(),
                        WireParameter.IN,
                        parameter.value(),
                        parameter.composite()));
            }
            declarations.append("; ");
            results.append(" :").append(name).append(" := sluice_").append(slot).append(';');
            all.set(
                    slot,
                    new WireParameter(
                            parameter.name(), parameter.type(), WireParameter.OUT, null, parameter.composite()));
        }
        String inner = SqlText.withoutTrailer(
                block.render(
                        slot -> repeated.contains(slot)
                                ? "sluice_" + slot
                                : ":" + block.names().get(slot),
                        "?"),
                block.syntax());
        // A RETURN in the block would skip the assignments after it, and does not leave a procedure's caller.
        return new CallBlock(
                "DECLARE " + declarations + "PROCEDURE sluice_body IS BEGIN " + inner + "; END; BEGIN sluice_body;"
                        + results + " END;",
                all);
    }

    private static String typeOf(WireParameter parameter) {
        return switch (parameter.type()) {
            case INT16, INT32, INT64, DECIMAL -> "NUMBER";
            case SINGLE, BINARY_FLOAT -> "BINARY_FLOAT";
            case DOUBLE, BINARY_DOUBLE -> "BINARY_DOUBLE";
            case CHAR, VARCHAR2, JSON -> "VARCHAR2(32767)";
            case NCHAR, NVARCHAR2 -> "NVARCHAR2(16383)";
            case RAW, LONG_RAW, UUID -> "RAW(32767)";
            case TIMESTAMP, TIME -> "TIMESTAMP(9)";
            case TIMESTAMP_TZ, TIME_TZ -> "TIMESTAMP(9) WITH TIME ZONE";
            case TIMESTAMP_LTZ -> "TIMESTAMP(9) WITH LOCAL TIME ZONE";
            case INTERVAL_DS -> "INTERVAL DAY(9) TO SECOND(9)";
            case INTERVAL_YM -> "INTERVAL YEAR(9) TO MONTH";
            case REF_CURSOR -> "SYS_REFCURSOR";
            case ARRAY, OBJECT ->
                Arrays.stream(parameter.composite().typeName().split("\\.", -1))
                        .map(SqlText::identifierUnlessQuoted)
                        .collect(Collectors.joining("."));
            case BLOB, CLOB, NCLOB, DATE, BOOLEAN -> parameter.type().name();
        };
    }
}
