package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.Row;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

/** Values, keys and errors arrive as the database has them. */
public interface ValueConformance extends OnSubject {
    @Test
    default void valuesComeBackEqual() {
        Connection connection = open();
        List<Map.Entry<String, Object>> samples = List.of(
                Map.entry("bigint", Long.MIN_VALUE),
                Map.entry("smallint", Short.MAX_VALUE),
                Map.entry("decimal(12, 2)", new BigDecimal("-1000.50")),
                Map.entry("double precision", 0.1 + 0.2),
                Map.entry("boolean", true),
                Map.entry("varchar(99)", "Größe 名 😀 ':x \\"),
                Map.entry("date", LocalDate.of(1900, 3, 1)),
                Map.entry("time", LocalTime.of(23, 59, 58)),
                Map.entry(db().timestamp(), LocalDateTime.parse("2024-03-10T02:30:00.000001")),
                Map.entry(db().timestamp().replace("6", "3"), LocalDateTime.parse("1900-01-01T00:00:00.001")),
                Map.entry(db().bytes(), ByteBuffer.wrap(new byte[] {0, -1, 39, 92})));
        for (Map.Entry<String, Object> sample : samples) {
            String table = db().newTable("id int, v " + sample.getKey());
            Class<?> type = sample.getValue() instanceof ByteBuffer
                    ? ByteBuffer.class
                    : sample.getValue().getClass();
            done(countsOf(connection
                    .createStatement("insert into " + table + " values (?, ?)")
                    .bind(0, 1)
                    .bindNull(1, type)
                    .add()
                    .bind(0, 2)
                    .bind(1, sample.getValue())
                    .execute()));
            assertThat(all(rows(connection, "select v from " + table + " order by id")))
                    .as(sample.getKey())
                    .<Object>extracting(row -> row.get(0, type))
                    .containsExactly(null, sample.getValue());
        }
    }

    @Test
    default void aFractionAfterAWholeNumberKeepsItsDigits() {
        String table = db().newTable("id int, price numeric(8, 2)");
        db().straight("insert into " + table + " values (1, 5), (2, 19.99)");
        assertThat(all(rows(
                                open(),
                                "select price from " + table + " where price > ? order by id",
                                new BigDecimal("0.5"))
                        .map(row -> row.get(0))))
                .containsExactly(new BigDecimal("5.00"), new BigDecimal("19.99"));
    }

    @Test
    default void generatedValuesAreThoseOfTheColumnsAskedFor() {
        String table = db().newTable("id " + db().identity() + ", n int, x int default 42");
        Connection connection = open();
        BiFunction<String, String[], Flux<Row>> insert = (end, columns) -> rowsOf(connection
                .createStatement("insert into " + table + " (n) values (1), (2)" + end)
                .returnGeneratedValues(columns)
                .execute());
        assertThat(all(insert.apply("; -- done", new String[] {"x"}).map(row -> row.get("x", Integer.class))))
                .containsExactly(42, 42);
        List<Integer> keys = all(insert.apply("", new String[0]).map(row -> row.get(0, Integer.class)));
        assertFails(insert.apply("", new String[] {"missing"}));
        assertThat(db().committed(table)).hasSize(4).endsWith(keys.get(0), keys.get(1));
    }

    @Test
    default void errorsHaveTheirClass() {
        String table = db().newTable("id int primary key, n int default 1 not null check (n > 0)");
        Connection connection = open();
        insert(connection, table, 1);
        for (String values : List.of("(1, 1)", "(2, null)", "(2, 0)")) {
            assertThat(failureOf(connection, "insert into " + table + " values " + values))
                    .isInstanceOf(R2dbcDataIntegrityViolationException.class);
        }
        for (String sql : List.of("selec 1", "select * from nowhere", "select nothing from " + table)) {
            assertThat(failureOf(connection, sql))
                    .isInstanceOfAny(
                            R2dbcBadGrammarException.class,
                            db().dialect().equals("standard")
                                    ? R2dbcPermissionDeniedException.class
                                    : R2dbcBadGrammarException.class);
        }
    }
}
