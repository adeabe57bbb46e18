package io.sluice.bridge.database.postgresql;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.sluice.codec.SluiceType;
import io.sluice.testing.Databases;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Period;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.annotation.Id;
import org.springframework.data.r2dbc.core.R2dbcEntityTemplate;
import reactor.core.publisher.Flux;

/** What users of r2dbc-postgresql rely on, with both forms of URL. */
@ParameterizedClass
@ValueSource(booleans = {false, true})
class PostgresTypesTest {
    private final String url;
    private final Connection connection;

    PostgresTypesTest(boolean nativeTypes) {
        url = nativeTypes
                ? Databases.postgresBridge()
                        .replace("oconnector:", "oconnector:postgresql:")
                        .replaceFirst("\\?.*", "")
                : Databases.postgresBridge();
        connection = connect(url);
    }

    private <T> T value(Class<T> type, String sql, Object... values) {
        return row(connection, sql, values).get(0, type);
    }

    @Test
    void arraysAreBoundAndRead() {
        assertThat(all(longs(connection, "select id from generate_series(1, 5) id where id = any($1)", (Object)
                        new Integer[] {2, 4})))
                .containsExactly(2L, 4L);
        assertThat(value(String[].class, "select array['a', 'b,c', null, 'NULL']"))
                .containsExactly("a", "b,c", null, "NULL");
        assertThat(value(int[][].class, "select $1", (Object) new int[][] {{1, 2}, {3, 4}}))
                .isDeepEqualTo(new int[][] {{1, 2}, {3, 4}});
        assertThat(value(int[].class, "select '[2:3]={7,8}'::int[]")).containsExactly(7, 8);
        assertThat(value(Long.class, "select count(*) from unnest($1)", List.of("a", "b")))
                .isEqualTo(2);
        assertThatThrownBy(() -> value(int[].class, "select array[1, null]")).hasMessageContaining("has a null");
    }

    record Post(@Id Long id, List<String> tags, Set<Integer> scores, long[] sizes) {}

    @Test
    void springDataReadsAndWritesLists() {
        String table = Databases.uniqueName();
        update(connection, "create table " + table + " (id serial, tags text[], scores int[], sizes bigint[])");
        R2dbcEntityTemplate template = new R2dbcEntityTemplate(ConnectionFactories.get(url));
        done(template.insert(Post.class).into(table).using(new Post(null, List.of("a", "b,c"), Set.of(1), new long[] {2
        })));

        Post post = done(template.select(Post.class).from(table).one());

        assertThat(post.tags()).containsExactly("a", "b,c");
        assertThat(post.scores()).containsExactly(1);
        assertThat(post.sizes()).containsExactly(2);
    }

    @Test
    void aDecimalKeepsItsScale() {
        assertThat(value(Object.class, "select $1", new BigDecimal("7.50"))).hasToString("7.50");
        assertThat(value(
                        Object.class,
                        "select sum(price) from (values (2.5::numeric(8, 2)), (7.5::numeric(8, 2))) t (price)"))
                .hasToString("10.00");
    }

    @Test
    void aValueAndANullArriveWithTheirTypes() {
        assertThat(value(Boolean.class, "select $1 < $2", Duration.ofHours(9), Duration.ofHours(10)))
                .isTrue();
        for (Object value : List.of(
                UUID.randomUUID(),
                LocalTime.NOON,
                Period.ofMonths(1),
                LocalDate.EPOCH,
                LocalDateTime.of(2020, 1, 1, 1, 1),
                new Long[0],
                "text")) {
            assertThat(value(String.class, "select pg_typeof($1)::text", value))
                    .isNotEqualTo("unknown")
                    .isEqualTo(value(String.class, "select pg_typeof($1)::text", Parameters.in(value.getClass())));
        }
    }

    @Test
    void textGoesWhereverTextCan() {
        String name = Databases.uniqueName();
        String id = UUID.randomUUID().toString();
        update(
                connection,
                "create type " + name + " as enum ('ok'); create table " + name + "_t (e " + name
                        + ", u uuid, j jsonb, t text)");
        done(connection.beginTransaction());

        update(connection, "insert into " + name + "_t values ($1, $2, $3, concat($4, ''))", "ok", id, "{}", id);

        assertThat(value(
                        String.class,
                        "select concat('%', $1, '%') || to_jsonb($1) || json_build_object('k', $1) from " + name
                                + "_t where e = $2 and t = $3 and e = any($4)",
                        "a",
                        "ok",
                        UUID.fromString(id),
                        List.of("ok")))
                .isEqualTo("%a%\"a\"{\"k\" : \"a\"}");
    }

    @Test
    void aValueThatJavaCannotHoldFailsOnlyItsOwnRead() {
        Row row =
                row(connection, "select 'infinity'::timestamp, 'NaN'::numeric, 'NaN'::numeric(4, 1), '24:00'::time, 1");

        assertThat(row.get(0)).isEqualTo(LocalDateTime.MAX);
        assertThat(row.get(1)).isEqualTo(Double.NaN).isEqualTo(row.get(2, Double.class));
        assertThat(row.get(4, Integer.class)).isOne();
        assertThatThrownBy(() -> row.get(1, BigDecimal.class)).hasMessageContaining("column numeric");
        assertThatThrownBy(() -> row.get(3, LocalTime.class)).hasMessageContaining("column time");
    }

    @Test
    void theDatabasesOwnColonsAndQuestionMarksAreNoMarkers() {
        assertThat(value(Boolean.class, "select '{\"a\": 1}'::jsonb ?| array['a'] and '{\"a\": 1}'::jsonb ? 'a'"))
                .isTrue();
        assertThat(value(Boolean.class, "select '{\"a\": 1}'::jsonb ? $1", "a")).isTrue();
        assertThat(value(String.class, "select (array[1, 2, 3])[:2] || (array[4, 5])[1 :1]"))
                .isEqualTo("{1,2,4}");
        assertThat(value(String.class, "select (array[1, 2, 3])[:2] || (array[4, 5])[$1]", 2))
                .isEqualTo("{1,2,5}");
        assertThatThrownBy(() -> value(Boolean.class, "select doc ? key from t"))
                .hasMessageContaining("??");
    }

    @Test
    void aRefCursorIsABackpressuredResult() {
        String name = Databases.uniqueName();
        update(
                connection,
                "create sequence " + name + "_s; create procedure " + name
                        + "(inout c refcursor) language plpgsql as $$ begin open c for select nextval('" + name
                        + "_s'), generate_series(1, 9000000000); end $$");
        done(connection.beginTransaction());
        Result cursor = done(execute(connection, "call " + name + "($1)", Parameters.out(SluiceType.REF_CURSOR))
                .concatMap(result -> result.map(out -> out.get(0, Result.class))));

        assertThat(all(Flux.from(cursor.map(row -> row.get(0, Long.class))).take(500)))
                .isEqualTo(upTo(500));
        assertThat(value(Long.class, "select count(*) from pg_cursors where statement like 'select nextval%'"))
                .isZero();
    }

    @Test
    void aColumnOfCursorsIsReadRowByRowAndOnlyInATransaction() {
        String name = Databases.uniqueName();
        update(
                connection,
                "create function " + name
                        + "(n int) returns refcursor language plpgsql as $$ declare c refcursor; begin open c for select generate_series(1, n); return c; end $$");
        Flux<Long> counts = rows(connection, "select " + name + "(n) from (values (0), (16), (100)) t (n)")
                .concatMap(row ->
                        Flux.from(row.get(0, Result.class).map(inner -> inner)).count());

        assertFails(counts).hasMessageContaining("beginTransaction()");
        done(connection.beginTransaction());
        assertThat(all(counts)).containsExactly(0L, 16L, 100L);
    }

    @Test
    void whatStandsAroundAMarkerDoesNotCostItsType() {
        assertThat(value(Boolean.class, "select interval '10 hours' > $1 * 2", Duration.ofHours(1)))
                .isTrue();
        assertThat(value(String.class, "select concat(($1), 'b')", "a")).isEqualTo("ab");
        assertThat(value(String.class, "select (array[1, 2, 3])[1:$1]", 2)).isEqualTo("{1,2}");
    }

    @Test
    void theEndsOfTimeStayWhatTheyAre() {
        assertThat(value(Instant.class, "select $1", Instant.MAX)).isEqualTo(Instant.MAX);
        assertThat(value(String.class, "select '24:00+02'::timetz")).isEqualTo("24:00:00+02");
    }
}
