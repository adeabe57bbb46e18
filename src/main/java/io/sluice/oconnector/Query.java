package io.sluice.oconnector;

import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.RowRun;
import io.sluice.sql.SqlText;
import io.sluice.transport.WireException;
import io.sluice.value.ArrayConversions;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * One statement with its parameters, as the wire has it.
 *
 * @param keyColumns the columns that its last parameters return, where generated keys come by {@code RETURNING INTO}
 */
record Query(String sql, List<WireParameter> parameters, List<String> keyColumns) {
    private static final String KEY_PARAMETER = "sluice_key_";

    /** For a server that has no extension for generated keys. An out-parameter needs a type before it is known, so keys must be numbers. */
    Query returning(List<String> columns) {
        List<WireParameter> all = new ArrayList<>(parameters);
        StringJoiner names = new StringJoiner(", ");
        StringJoiner markers = new StringJoiner(", ");
        for (int index = 0; index < columns.size(); index++) {
            String column = columns.get(index);
            names.add(SqlText.identifierUnlessQuoted(column));
            markers.add(":" + KEY_PARAMETER + index);
            all.add(new WireParameter(KEY_PARAMETER + index, ParameterType.DECIMAL, WireParameter.OUT, null));
        }
        String statement = sql.stripTrailing().endsWith(";") ? sql.substring(0, sql.lastIndexOf(';')) : sql;
        // A line comment at the end would swallow the clause.
        return new Query(
                statement + (statement.contains("--") ? "\n" : " ") + "RETURNING " + names + " INTO " + markers,
                all,
                columns);
    }

    /** Ends a result with what the server sent in its last message. */
    static void endResult(ResultSink sink, int rowsAffected, List<WireParameter> returned, List<String> keyColumns) {
        if (returned.isEmpty() && keyColumns.isEmpty()) {
            if (rowsAffected >= 0) {
                sink.updateCount(rowsAffected);
            }
            sink.endResult();
            return;
        }
        List<WireParameter> keys = new ArrayList<>();
        List<WireParameter> outs = new ArrayList<>();
        returned.forEach(parameter ->
                (!keyColumns.isEmpty() && parameter.name().contains(KEY_PARAMETER) ? keys : outs).add(parameter));
        if (!keyColumns.isEmpty() && rowsAffected != 0) {
            if (keys.size() != keyColumns.size()) {
                throw new WireException(
                        "it returned " + keys.size() + " generated values for " + keyColumns.size() + " columns");
            }
            RowRun row = run(keyColumns.stream().map(SqlText::unquoted).toList(), keys);
            sink.beginRows(row.columns());
            sink.rows(row);
        }
        if (rowsAffected >= 0) {
            sink.updateCount(rowsAffected);
        }
        if (!outs.isEmpty()) {
            sink.outParameters(run(outs.stream().map(WireParameter::name).toList(), outs));
        }
        sink.endResult();
    }

    private static RowRun run(List<String> names, List<WireParameter> parameters) {
        List<@Nullable Object> values = new ArrayList<>();
        parameters.forEach(parameter -> values.add(
                parameter.value() instanceof List<?> array
                        ? ArrayConversions.toDefault(
                                array, parameter.composite().elements().javaType())
                        : parameter.value()));
        return RowRun.ofValues(
                names,
                parameters.stream().map(parameter -> parameter.type().type()).toList(),
                values);
    }
}
