package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.messagesOf;
import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.DDL_COMMITS;
import static io.sluice.conformance.Subject.Feature.ROW_LOCKS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.sluice.SluiceClient;
import io.sluice.testing.Databases;
import io.sluice.testing.MariaDbServer;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A real MariaDB through its own vendor's driver. */
class MariaDbConformanceTest implements Conformance {
    static final Subject DB = subject("mariadb");

    static Subject subject(String driver) {
        return new Subject(driver, BEGIN_BY_SQL, SAVEPOINTS, DDL_COMMITS, SESSION_ZONE, SCHEMAS, STREAMS, ROW_LOCKS) {
            @Override
            public String jdbcUrl() {
                return "jdbc:" + driver + "://" + MariaDbServer.address() + "/tests";
            }

            @Override
            public List<Column> moreTypes() {
                return Column.withIntegers(
                        Column.of("tinyint", random -> (byte) random.nextInt(), Byte.MIN_VALUE, Byte.MAX_VALUE),
                        Column.of("int unsigned", random -> (long) random.nextInt(9), 0xFFFFFFFFL),
                        Column.of(
                                "bigint unsigned",
                                random -> new BigInteger(64, random),
                                BigInteger.TWO.pow(64).subtract(BigInteger.ONE)),
                        Column.decimals("decimal(65, 30)", 65, 30),
                        Column.dates(LocalDate.of(1000, 1, 1), LocalDate.of(1582, 10, 10), LocalDate.of(9999, 12, 31)),
                        Column.timestamps(
                                "datetime(6)",
                                LocalDateTime.of(1000, 1, 1, 0, 1),
                                LocalDateTime.of(1582, 10, 10, 1, 1)),
                        Column.times("time(6)"));
            }

            @Override
            public List<String> largeTypes() {
                return List.of("longblob", "longtext");
            }

            @Override
            public String numbers(long count) {
                return "select seq as x from seq_1_to_" + count;
            }

            @Override
            public String identity() {
                return "int auto_increment primary key";
            }

            @Override
            public String timestamp() {
                return "datetime(6)";
            }

            @Override
            public String instant() {
                return "timestamp(6) null";
            }

            @Override
            public String failureWhere(String condition) {
                return "9223372036854775807 + (" + condition + ")";
            }

            @Override
            public String setZone() {
                return "set time_zone = '+05:00'";
            }

            @Override
            public List<String> setting() {
                return List.of("max_error_count", "1234", "select @@max_error_count");
            }
        };
    }

    @Override
    public Subject db() {
        return DB;
    }

    @Test
    void ddlEndsATransactionOfSqlEvenIfItFails() {
        String table = db().newTable();
        Connection connection = open();
        update(connection, "start transaction; insert into " + table + " values (1)");
        failureOf(connection, "create table " + table + " (id int)");
        assertThat(connection.isAutoCommit()).isTrue();
        done(connection.commitTransaction());
        assertThat(db().committed(table)).containsExactly(1);
    }

    @Test
    void aProcedureMayBeginAndCommit() {
        String table = db().newTable();
        Connection connection = open();
        update(
                connection,
                "create procedure " + table
                        + "_p(n int) l:begin if n = 1 then start transaction; else commit; end if; insert into " + table
                        + " values (n); select n; end; call " + table + "_p(1)");
        assertThat(connection.isAutoCommit()).isFalse();
        assertThat(all(longs(connection, "call " + table + "_p(?)", 2))).containsExactly(2L);
        assertThat(connection.isAutoCommit()).isTrue();
        assertThat(db().committed(table)).containsExactly(1, 2);
    }

    @Test
    void markersAreFoundByTheSessionsQuotingRules() {
        Connection connection = open();
        assertThat(row(connection, "select concat('it\\'s :x', \"\\\";\", :a) as `:y` # :z", "!")
                        .get(":y"))
                .isEqualTo("it's :x\";!");
        update(connection, "set sql_mode = 'NO_BACKSLASH_ESCAPES'");
        String table = db().newTable("a text, b text");
        update(connection, "insert into " + table + " values ('\\', :b)", "\\'");
        assertThat(row(connection, "select concat(a, b) from " + table).get(0)).isEqualTo("\\\\'");
        assertThat(done(SluiceClient.connect(db().url().replaceFirst("\\?.*", ""))
                        .sql("select concat('\\'', :a) # it's")
                        .bind("a", "b")
                        .one(String.class)))
                .isEqualTo("'b");
    }

    @Test
    void itsOwnTypesArriveUnchanged() {
        String table = db().newTable("a tinyint(1), b bigint unsigned, c bit(9), d year, e date, f time, g bit(1)");
        db().straight("insert into " + table
                + " values (5, 18446744073709551615, 257, 2024, '0000-00-00', '-100:00:01', 1)");
        Row row = row(open(), "select * from " + table);
        assertThat(IntStream.range(0, 7).mapToObj(index -> row.get(index, String.class)))
                .containsExactly("5", "18446744073709551615", "257", "2024", "0000-00-00", "-100:00:01", "true");
    }

    @Test
    void aWarningIsAMessageAndNoFailure() {
        Connection connection = open();
        assertThat(messagesOf(connection, "select cast('1x' as signed)"))
                .singleElement()
                .extracting(Result.Message::errorCode)
                .isEqualTo(1292);
        assertThat(all(longs(connection, "select cast('1x' as signed)"))).containsExactly(1L);
        assertThat(messagesOf(connection, "select 1")).isEmpty();
    }

    @Test
    void aDefaultIsTheConnectionsOption() {
        Connection connection = connect(db().url() + "&timeZone=-03:30");
        update(connection, "set time_zone = '+01:00'; set @@session.time_zone = default");
        assertThat(row(connection, "select @@time_zone").get(0)).isEqualTo("-03:30");
    }

    @Test
    void theBridgesFilesCannotBeLoaded() {
        assertThat(failureOf(open(), "load data local infile 'pom.xml' into table " + db().newTable()))
                .hasMessageContaining("LOAD DATA LOCAL");
    }

    @Test
    void aZoneThatACompoundStatementSetsIsFollowed() {
        Connection connection = open();
        update(connection, "if 1 then set time_zone = '+01:00'; end if; if 1 then set time_zone = '+05:00'; end if");

        assertThat(row(connection, "select from_unixtime(0)").get(0, Instant.class))
                .isEqualTo(Instant.EPOCH);
    }

    @Test
    void endlessRowsOfAStatementThatIsNoPlainQueryAreStopped() {
        Connection connection = open();

        assertThat(all(longs(connection, "execute immediate 'select * from seq_1_to_10000000000'")
                        .take(1)))
                .containsExactly(1L);
        db().assertAnswers(connection);
    }

    @Test
    void aCallDeliversItsOutParametersAndThenItsResultSets() {
        String procedure = Databases.uniqueName();
        db().straight("create procedure " + procedure + "(out n int) begin select 2; select 3; set n = 1; end");

        assertThat(all(longs(open(), "call " + procedure + "(?)", Parameters.out(Integer.class))))
                .containsExactly(1L, 2L, 3L);
    }

    @Test
    void durationsAreComparedAsTimes() {
        assertThat(row(open(), "select ? < ?", Duration.ofHours(20), Duration.ofHours(100))
                        .get(0, Boolean.class))
                .isTrue();
    }
}
