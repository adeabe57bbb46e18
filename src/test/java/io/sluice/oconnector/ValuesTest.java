package io.sluice.oconnector;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Row;
import io.sluice.SluiceConnectionFactory;
import io.sluice.codec.Codec;
import io.sluice.codec.SluiceType;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.Year;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Values written into real tables and read back. */
@ParameterizedClass
@EnumSource(names = {"H2", "POSTGRES", "O_BRIDGE"})
record ValuesTest(Backend backend) {
    private Row stored(String type, Object value) {
        Connection connection = connect(backend.url());
        String table = Databases.uniqueName();
        update(connection, "create table " + table + " (first_name " + type + ", id int)");
        update(connection, "insert into " + table + " values (:value, :id)", value, 7);
        Row row = row(connection, "select * from " + table);
        assertThat(row.get("ID", Integer.class)).isEqualTo(7);
        return row;
    }

    private String type(String h2, String postgres) {
        return backend == Backend.POSTGRES ? postgres : h2;
    }

    static Stream<Arguments> comesBackEqual() {
        return Stream.of(
                arguments("numeric(38)", new BigDecimal("-" + "9".repeat(38))),
                arguments("numeric(12, 2)", new BigDecimal("1000.50")),
                arguments("numeric(12, 2)", 0.99),
                arguments("bigint", Long.MIN_VALUE),
                arguments("smallint", Short.MAX_VALUE),
                arguments("real", 1.1f),
                arguments("double precision", Double.NaN),
                arguments("boolean", true),
                arguments("varchar(99)", "Größe 名 😀 ':x"),
                arguments("varchar(99)", DayOfWeek.FRIDAY),
                arguments("date", LocalDate.of(1500, 3, 1)),
                arguments("time(6)", LocalTime.parse("23:59:59.999999")),
                arguments("timestamp(6)", LocalDateTime.parse("2024-03-10T02:30:00.000001")),
                arguments("timestamp(6) with time zone", Instant.parse("2024-11-03T04:00:00.5Z")),
                arguments("interval day to second", Duration.parse("-P3DT4H5M6.7S")),
                arguments("interval year to month", Period.of(1, 2, 0)),
                arguments("uuid", new UUID(1, -1)));
    }

    @ParameterizedTest
    @MethodSource
    void comesBackEqual(String type, Object value) {
        assertThat(stored(type, value).get("First_Name", value.getClass())).isEqualTo(value);
    }

    @Test
    void nanosecondsAndOffsetsSurvive() {
        assumeTrue(backend != Backend.POSTGRES, "PostgreSQL stores neither");
        OffsetDateTime moment = OffsetDateTime.parse("2024-02-29T13:45:59.123456789-03:30");

        assertThat(stored("timestamp(9) with time zone", moment).get(0)).isEqualTo(moment);
        assertThat(stored("number(1)", true).get(0, Boolean.class)).isTrue();
    }

    @Test
    void emptyTextIsWhatTheDatabaseMakesOfIt() {
        assertThat(stored("varchar(9)", "").get(0)).isEqualTo(backend == Backend.POSTGRES ? "" : null);
    }

    @Test
    void bytesAreBoundInEitherForm() {
        byte[] bytes = {0, -1, 7};

        assertThat(stored(type("raw(9)", "bytea"), bytes).get(0)).isEqualTo(ByteBuffer.wrap(bytes));
        assertThat(stored(type("raw(9)", "bytea"), ByteBuffer.wrap(bytes)).get(0, byte[].class))
                .isEqualTo(bytes);
    }

    @Test
    void jsonIsParsedByTheDatabase() {
        assertThat(stored("json", Parameters.in(SluiceType.JSON, "{\"a\":[1]}")).get(0))
                .isEqualTo("{\"a\":[1]}");
    }

    @Test
    void aValueThatDoesNotFitNamesItsColumn() {
        Row row = stored("bigint", 1L << 31);

        assertThatThrownBy(() -> row.get(0, Integer.class))
                .message()
                .containsIgnoringCase("first_name")
                .contains("does not fit Integer");
    }

    @Test
    void aClobMayBeCutInsideACharacter() {
        String text = "é😀".repeat(20_000);

        assertThat(all(stored(type("clob", "text"), Clob.from(Flux.just(text.substring(0, 2), text.substring(2))))
                        .get(0, Clob.class)
                        .stream()))
                .containsExactly(text);
    }

    @Test
    void largeObjectsOfFiftyMegabytes() {
        assumeTrue(backend != Backend.O_BRIDGE, "its limit is 1 MiB");
        byte[] bytes = new byte[50_000_000];
        new Random(1).nextBytes(bytes);
        String text = "ü123456789".repeat(bytes.length / 11);

        assertThat(
                        done(stored(type("blob", "bytea"), Blob.from(Mono.just(ByteBuffer.wrap(bytes))))
                                        .get(0, Blob.class)
                                        .stream())
                                .mismatch(ByteBuffer.wrap(bytes)))
                .isEqualTo(-1);
        assertThat(text.equals(stored(type("clob", "text"), text).get(0))).isTrue();
    }

    @Test
    void aNameThatOccursTwiceIsBoundOnceAndTheFirstEqualColumnWins() {
        Row row = done(rowsOf(connect(backend.url())
                .createStatement("select cast(:P0_id as int) as i, cast(:P0_id as int) + 1 as i")
                .bind("P0_id", 4)
                .execute()));

        assertThat(List.of(row.get("I", Integer.class), row.get(1, Integer.class)))
                .containsExactly(4, 5);
    }

    @Test
    void theFarSideOfAnOuterJoinMayBeNull() {
        Connection connection = connect(backend.url());

        assertThat(row(
                                connection,
                                "select t.id from (select 1 x) one left join " + backend.newTable(connection)
                                        + " t on t.id = x")
                        .get(0))
                .isNull();
    }

    @Test
    void generatedKeysComeUnderTheirColumnsName() {
        Connection connection = connect(backend.url());
        String table = Databases.uniqueName();
        update(connection, "create table " + table + " (id bigint generated by default as identity, a int unique)");
        Function<Integer, Flux<Row>> insert = value -> rowsOf(connection
                .createStatement("insert into " + table + " (a) values (:a)")
                .bind(0, value)
                .returnGeneratedValues(value == 1 ? "id" : type("\"ID\"", "\"id\""))
                .execute());

        assertThat(all(Flux.just(1, 2).concatMap(insert).map(row -> row.get("id", Long.class))))
                .isEqualTo(upTo(2));
        assertFails(insert.apply(1)).isInstanceOf(R2dbcDataIntegrityViolationException.class);
    }

    @Test
    void longListsWorkOrFailPlainly() {
        Connection connection = connect(backend.url());
        IntFunction<Flux<Long>> among = count -> longs(
                connection,
                "select count(*) from (select 5 x) one where x in (" + "?,".repeat(count - 1) + "?)",
                upTo(count).toArray());

        assertThat(all(among.apply(1000))).containsExactly(1L);
        if (backend == Backend.POSTGRES) {
            assertFails(among.apply(70_000)).isInstanceOf(R2dbcException.class).hasMessageContaining("parameters");
        } else {
            // For a query, H2 itself takes time with the square of the parameters.
            String table = backend.newTable(connection);
            update(connection, "insert into " + table + " values (1), (70000), (70001)");
            assertThat(update(
                            connection,
                            "delete from " + table + " where id in (" + "?,".repeat(69_999) + "?)",
                            upTo(70_000).toArray()))
                    .isEqualTo(2);
        }
        backend.assertAnswers(connection);
    }

    record Money(long cents) {}

    @Test
    void aCodecFromTheBuilderServesBothWays() {
        Connection connection = connect(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                .url(backend.url())
                .codec(Codec.of(Money.class, Long.class, Money::cents, Money::new))
                .build()));

        assertThat(row(connection, backend.echo(), new Money(12)).get(0, Money.class))
                .isEqualTo(new Money(12));
    }

    @Test
    void aCodecIsFoundOnTheClassPath(@TempDir Path directory) throws IOException {
        Files.writeString(
                Files.createDirectories(directory.resolve("META-INF/services")).resolve(Codec.class.getName()),
                YearCodec.class.getName());
        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {directory.toUri().toURL()}, usual)) {
            Thread.currentThread().setContextClassLoader(loader);
            assertThat(row(connect(backend.url()), backend.echo(), Year.of(1999))
                            .get(0, Year.class))
                    .isEqualTo(Year.of(1999));
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }

    public static final class YearCodec implements Codec<Year, Integer> {
        @Override
        public Class<Year> type() {
            return Year.class;
        }

        @Override
        public Class<Integer> storedType() {
            return Integer.class;
        }

        @Override
        public Integer encode(Year value) {
            return value.getValue();
        }

        @Override
        public Year decode(Integer stored) {
            return Year.of(stored);
        }
    }
}
