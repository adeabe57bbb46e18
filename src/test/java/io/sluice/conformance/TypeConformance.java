package io.sluice.conformance;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.value.Lobs;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Every type is written and read with its extremes and with seeded random values. */
public interface TypeConformance extends OnSubject {
    private List<Column> everyType() {
        List<Column> types = new ArrayList<>(db().moreTypes());
        types.addAll(List.of(
                Column.of("boolean", Random::nextBoolean, true, false),
                Column.text("varchar(99)"),
                Column.bytes(db().bytes()),
                Column.doubles("double precision", 1e100, -1e-100, 0.1 + 0.2),
                Column.decimals("decimal(12, 2)", 12, 2),
                Column.timestamps(
                        db().timestamp(),
                        LocalDateTime.parse("9999-12-31T23:59:59.999999"),
                        LocalDateTime.parse("2024-03-10T02:30"))));
        return types;
    }

    private List<Row> stored(Connection connection, String type, Class<?> javaType, List<Object> values) {
        String table = db().newTable("id int, v " + type);
        Statement insert = connection
                .createStatement("insert into " + table + " values (?, ?)")
                .bind(0, -1)
                .bindNull(1, javaType);
        for (int index = 0; index < values.size(); index++) {
            insert.add().bind(0, index).bind(1, values.get(index));
        }
        done(countsOf(insert.execute()));
        List<Row> rows = all(rows(connection, "select v from " + table + " order by id"));
        assertThat(rows.get(0).get(0)).as(type).isNull();
        return rows.subList(1, rows.size());
    }

    @Test
    default void everyTypeComesBackEqualAndAsItsOwn() {
        Connection connection = connect(db().nativeUrl());
        Random random = new Random(14);
        SoftAssertions softly = new SoftAssertions();
        for (Column column : everyType()) {
            List<Object> values = column.values(random, 30);

            softly.check(() -> {
                List<Row> rows = stored(connection, column.type(), column.javaType(), values);
                assertThat(rows)
                        .as(column.type())
                        .<Object>extracting(row -> row.get(0))
                        .isEqualTo(values);
                assertThat(rows.get(0).getMetadata().getColumnMetadata(0).getJavaType())
                        .as(column.type())
                        .isEqualTo(column.javaType());
            });
        }
        softly.assertAll();
    }

    @Test
    default void arraysOfEveryTypeComeBackEqual() {
        assumeTrue(db().arrayOf("int") != null, "It has no arrays");
        Connection connection = open();
        Random random = new Random(14);
        SoftAssertions softly = new SoftAssertions();
        for (Column column : everyType()) {
            List<Object> elements = new ArrayList<>(column.values(random, 10));
            elements.add(1, null);
            Class<?> type = column.javaType().arrayType();

            softly.check(() -> assertThat(stored(
                            connection,
                            db().arrayOf(column.type()),
                            type,
                            List.of(elements, Array.newInstance(column.javaType(), 0))))
                    .as(column.type())
                    .extracting(row -> Arrays.asList((Object[]) row.get(0, type)))
                    .containsExactly(elements, List.of()));
        }
        softly.assertAll();
    }

    @Test
    default void anArrayIsReadInAnyFormAndIsTextOnlyWithoutNativeTypes() {
        assumeTrue(db().arrayOf("int") != null, "It has no arrays");
        Row plain = stored(open(), db().arrayOf("int"), int[].class, List.of(new int[] {1, 2}))
                .get(0);
        Row own = stored(connect(db().nativeUrl()), db().arrayOf("int"), int[].class, List.of(List.of(1, 2)))
                .get(0);

        assertThat(plain.get(0)).isInstanceOf(String.class).isEqualTo(own.get(0, String.class));
        assertThat(own.get(0)).isEqualTo(new Integer[] {1, 2});
        assertThat(plain.get(0, long[].class)).containsExactly(1, 2);
        assertThat(plain.get(0, List.class)).isEqualTo(List.of(1, 2));
    }

    @Test
    default void aCountKeepsItsNameOnlyWithNativeTypes() {
        String count = "select count(*) from " + db().newTable();

        assertThat(row(open(), count).get("RowsCount")).isEqualTo(BigDecimal.ZERO);
        assertThat(row(connect(db().nativeUrl()), count).getMetadata().contains("RowsCount"))
                .isFalse();
    }

    @Test
    default void aMarkerThatOccursTwiceIsOneExpression() {
        assumeFalse(Set.of("standard", "oracle").contains(db().dialect()), "JDBC cannot say so there");
        String table = db().newTable();
        db().straight("insert into " + table + " values (1), (2), (3), (4)");

        assertThat(all(rows(open(), "select id % :n, count(*) from " + table + " group by id % :n", 2)
                        .map(row -> row.get(1, Long.class))))
                .containsExactly(2L, 2L);
    }

    @Test
    default void largeObjectsBeyondTheMessageSizeStreamBothWays() {
        Connection connection = connect(db().url() + "&maxMessageSize=64KiB");
        String table = db().newTable("b " + db().largeTypes().get(0) + ", c "
                + db().largeTypes().get(1));
        byte[] bytes = new byte[700_001];
        new Random(14).nextBytes(bytes);
        String text = "é😀".repeat(100_001);
        // The parts cut through characters.
        Clob parts = Clob.from(Flux.range(0, text.length() / 7 + 1)
                .map(index -> text.substring(7 * index, Math.min(text.length(), 7 * index + 7))));
        update(
                connection,
                "insert into " + table + " values (?, ?)",
                Blob.from(Mono.just(ByteBuffer.wrap(bytes))),
                parts);

        Row row = row(connection, "select b, c from " + table);

        assertThatThrownBy(() -> row.get("c", String.class)).hasMessageContaining("stream it as a Clob");
        assertThat(String.join("", all(row.get("c", Clob.class).stream())).equals(text))
                .isTrue();
        assertThat(done(Lobs.collect(row.get("b", Blob.class), bytes.length)).equals(ByteBuffer.wrap(bytes)))
                .isTrue();
        assertThat(row(open(), "select b from " + table).get(0, byte[].class)).isEqualTo(bytes);
    }
}
