package io.sluice.bridge;

import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.NullTests;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A statement with named markers, as a JDBC statement with positional ones. It is prepared when it is first needed. */
final class Prepared {

    private static final Pattern LONE_COUNT = Pattern.compile("(?i)select count ?\\( ?\\* ?\\)( ?from\\b.*| ?;?)");

    private final Connection connection;
    private final Database database;
    private final ParsedSql sql;
    private final @Nullable List<String> keyColumns;
    private final boolean isCall;
    private final int[] slots;
    private final boolean[] onlyTestedForNull;
    private final boolean isLoneCount;
    private @Nullable Statement statement;

    Prepared(
            Connection connection,
            Database database,
            ParsedSql sql,
            @Nullable List<String> keyColumns,
            boolean isCall) {
        this.connection = connection;
        this.database = database;
        this.sql = sql;
        this.keyColumns = sql.outline().isDataChange() ? keyColumns : null;
        this.isCall = isCall;
        this.slots = sql.occurrences();
        this.onlyTestedForNull = NullTests.find(sql.text(), database.syntax());
        this.isLoneCount = sql.outline().kind() == Outline.Kind.QUERY
                && sql.text().contains("*")
                && LONE_COUNT
                        .matcher(SqlText.withoutValues(sql.text(), database.syntax()))
                        .matches();
    }

    ParsedSql sql() {
        return sql;
    }

    boolean returnsKeys() {
        return keyColumns != null;
    }

    boolean isLoneCount() {
        return isLoneCount;
    }

    /** DDL and the like are not prepared: a driver would take the colons in a trigger's body for markers. */
    private boolean isPlain() {
        Outline.Kind kind = sql.outline().kind();
        return slots.length == 0 && keyColumns == null && (kind == Outline.Kind.ROUTINE || kind == Outline.Kind.OTHER);
    }

    Statement statement() throws SQLException {
        if (statement == null) {
            statement = create();
        }
        return statement;
    }

    private Statement create() throws SQLException {
        if (isPlain()) {
            Statement plain = connection.createStatement();
            plain.setEscapeProcessing(sql.outline().kind() != Outline.Kind.ROUTINE);
            return plain;
        }
        String text = sql.render(slot -> "?", database.literalQuestionMark());
        if (keyColumns == null) {
            return isCall && database.hasCallableStatements()
                    ? connection.prepareCall(text)
                    : connection.prepareStatement(text);
        }
        return keyColumns.isEmpty()
                ? connection.prepareStatement(text, Statement.RETURN_GENERATED_KEYS)
                : connection.prepareStatement(
                        text, keyColumns.stream().map(database::keyColumn).toArray(String[]::new));
    }

    /** Returns whether the first result is rows. */
    boolean execute(List<WireParameter> parameters) throws SQLException {
        if (isPlain()) {
            return statement().execute(sql.render(slot -> "?", "?"));
        }
        return bind(parameters).execute();
    }

    PreparedStatement bind(List<WireParameter> parameters) throws SQLException {
        PreparedStatement prepared = (PreparedStatement) statement();
        List<WireParameter> bySlot = bySlot(parameters);
        for (int index = 0; index < slots.length; index++) {
            WireParameter parameter = bySlot.get(slots[index]);
            if (parameter.isReturned() && isCall && database.hasCallableStatements()) {
                ((CallableStatement) prepared).registerOutParameter(index + 1, database.jdbcType(parameter.type()));
                if (!parameter.isSent()) {
                    continue;
                }
            }
            if (onlyTestedForNull[index]) {
                // Nothing there tells a database the type, and only nullness counts.
                prepared.setObject(
                        index + 1,
                        parameter.value() == null ? null : "".equals(parameter.value()) ? "" : "x",
                        Types.VARCHAR);
            } else {
                database.bind(prepared, index + 1, parameter);
            }
        }
        return prepared;
    }

    /** The parameters that are returned, in the order of the text. */
    List<WireParameter> returned(List<WireParameter> parameters) throws SQLException {
        return isCall
                ? bySlot(parameters).stream().filter(WireParameter::isReturned).toList()
                : List.of();
    }

    /** The JDBC index of a parameter's first marker. */
    int indexOf(WireParameter parameter) {
        return 1
                + IntStream.range(0, slots.length)
                        .filter(index -> sql.names().get(slots[index]).equalsIgnoreCase(bare(parameter.name())))
                        .findFirst()
                        .orElseThrow();
    }

    private List<WireParameter> bySlot(List<WireParameter> parameters) throws SQLException {
        List<String> names = sql.names();
        boolean inOrder = parameters.size() == names.size();
        for (int slot = 0; inOrder && slot < names.size(); slot++) {
            inOrder = parameters.get(slot).name().equals(names.get(slot));
        }
        if (inOrder) {
            return parameters;
        }
        Map<String, WireParameter> byName = new HashMap<>();
        parameters.forEach(parameter -> byName.put(bare(parameter.name()), parameter));
        // Oracle's names ignore case.
        parameters.forEach(
                parameter -> byName.putIfAbsent(bare(parameter.name()).toUpperCase(Locale.ROOT), parameter));
        List<WireParameter> ordered = new ArrayList<>();
        for (String name : names) {
            WireParameter parameter = byName.getOrDefault(name, byName.get(name.toUpperCase(Locale.ROOT)));
            if (parameter == null) {
                throw new SQLException("No value was sent for the marker :" + name, "07001");
            }
            ordered.add(parameter);
        }
        return ordered;
    }

    static String bare(String name) {
        return name.startsWith(":") ? name.substring(1) : name;
    }

    /** Lets go of the bound values, which may be large. */
    void clear() throws SQLException {
        if (statement != null && slots.length > 0) {
            ((PreparedStatement) statement).clearParameters();
        }
    }

    void close() throws SQLException {
        if (statement != null) {
            statement.close();
        }
    }
}
