package io.sluice.protocol;

import io.sluice.sql.InsertedValues;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.value.Remote;
import java.time.DateTimeException;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A statement ready to be encoded.
 *
 * @param bindings at least one set, each with an argument for every slot
 * @param generatedColumns the columns to return: empty for the database's choice, null for none
 * @param fetchSize rows in a page, or 0 for the protocol's choice
 * @param source the value at the server that is read in place of running the SQL
 */
public record Request(
        ParsedSql sql,
        List<List<Argument>> bindings,
        @Nullable List<String> generatedColumns,
        int fetchSize,
        @Nullable Remote source) {
    private static final ParsedSql FETCH = ParsedSql.parse("FETCH", Syntax.STANDARD);

    public Request(
            ParsedSql sql, List<List<Argument>> bindings, @Nullable List<String> generatedColumns, int fetchSize) {
        this(sql, bindings, generatedColumns, fetchSize, null);
    }

    /** Asks for a cursor's rows, or for a large object as rows of one part each. */
    public static Request of(Remote source) {
        return new Request(FETCH, List.of(List.of()), null, 0, source);
    }

    public static Request of(ParsedSql sql) {
        return new Request(sql, List.of(List.of()), null, 0);
    }

    /** Each statement of the text with each binding set, in the order in which they run. */
    public List<Request> singly() {
        List<ParsedSql> parts = sql.parts();
        return bindings.stream()
                .flatMap(set -> parts.stream()
                        .map(part -> new Request(part, List.of(set), generatedColumns, fetchSize, source)))
                .toList();
    }

    /**
     * For a server that cannot return just any key. Spring Data asks for one after every insert, so the request goes without if no
     * column is named, or if the statement itself gives each a value. Where the server can return numbers, it is still asked for those.
     */
    public Request withoutNeedlessKeys(boolean returnsNumbers) {
        if (generatedColumns == null) {
            return this;
        }
        boolean areNumbers = !generatedColumns.isEmpty();
        for (String column : generatedColumns) {
            List<InsertedValues.Given> rows = InsertedValues.of(sql, column);
            List<@Nullable Object> values = rows.stream()
                    .flatMap(given -> given.slot() < 0
                            ? Stream.<@Nullable Object>of(given.isText() ? "" : (Object) 0)
                            : bindings.stream()
                                    .<@Nullable Object>map(
                                            set -> set.get(given.slot()).value()))
                    .toList();
            if (values.isEmpty() || values.stream().anyMatch(Objects::isNull)) {
                return this;
            }
            areNumbers &= values.stream().allMatch(Number.class::isInstance);
        }
        return returnsNumbers && areNumbers ? this : new Request(sql, bindings, null, fetchSize, source);
    }

    /** Names the parameter in an error from encoding it. */
    public IllegalArgumentException cannotBind(int slot, RuntimeException cause) {
        return new IllegalArgumentException(
                "Cannot bind parameter " + sql.names().get(slot) + ": " + cause.getMessage(), cause);
    }

    /** Gives the encoder one argument, for a protocol that has no out-parameters. */
    public void encode(List<Argument> arguments, int slot, Consumer<Argument> encoder) {
        try {
            if (arguments.get(slot).direction() != Argument.Direction.IN) {
                throw new IllegalArgumentException("the protocol has no out-parameters");
            }
            encoder.accept(arguments.get(slot));
        } catch (IllegalArgumentException | ArithmeticException | DateTimeException unfit) {
            throw cannotBind(slot, unfit);
        }
    }
}
