package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.conformance.Subject.Feature.DDL_COMMITS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.rowsOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.bridge.Bridge;
import io.sluice.testing.Databases;
import io.sluice.testing.DisguisedDriver;
import io.sluice.testing.Guards;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The careful adapter, on HSQLDB, of which the bridge knows nothing. */
class StandardConformanceTest implements Conformance {
    static final Subject DB = new Subject("standard", SAVEPOINTS, DDL_COMMITS, SCHEMAS) {
        @Override
        public String jdbcUrl() {
            return "jdbc:hsqldb:mem:conformance;hsqldb.tx=mvcc;user=" + Databases.USER + ";password="
                    + Databases.PASSWORD;
        }

        @Override
        public List<Column> moreTypes() {
            return Column.withIntegers(
                    Column.decimals("decimal(90, 40)", 90, 40), Column.dates(LocalDate.of(9999, 12, 31)));
        }

        @Override
        public String arrayOf(String element) {
            return element + " array";
        }

        @Override
        public String numbers(long count) {
            return "select x from unnest(sequence_array(1, " + count + ", 1)) n(x)";
        }
    };

    @Override
    public Subject db() {
        return DB;
    }

    @ParameterizedTest
    @ValueSource(strings = {"start transaction read write", "begin", "set autocommit false", "savepoint a"})
    void sqlThatMayBeginATransactionIsRefused(String sql) {
        Connection connection = open();
        assertThat(failureOf(connection, sql)).hasMessageContaining("beginTransaction()");
        assertThat(connection.isAutoCommit()).isTrue();
    }

    /** PostgreSQL under another name aborts its transaction, and its driver's commit then reports success. */
    @Test
    void aTransactionThatAFailureMayHaveEndedIsNotReportedAsCommitted(@TempDir Path directory) throws IOException {
        String table = PostgresConformanceTest.DB.newTable();
        Connection connection = connect(Databases.withLogin(Guards.closing(Bridge.builder()
                        .driverPath(DisguisedDriver.jarIn(directory, DisguisedDriver.class))
                        .target("db", DisguisedDriver.PREFIX + Databases.postgresUrl())
                        .start())
                .url()));
        done(connection.beginTransaction());
        insert(connection, table, 1);
        failureOf(connection, "select 1 / 0");
        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
        insert(connection, table, 2);
        assertThat(PostgresConformanceTest.DB.committed(table)).containsExactly(2);
    }

    /** SQLite's driver returns the row id, whichever column it is asked for. */
    @Test
    void aKeyInPlaceOfAnotherColumnIsRefused(@TempDir Path directory) throws IOException {
        String table = SqliteConformanceTest.DB.newTable("id integer primary key, x int default 42");
        Connection connection = connect(Guards.closing(Bridge.builder()
                        .driverPath(DisguisedDriver.jarIn(directory, DisguisedDriver.class))
                        .target("db", DisguisedDriver.PREFIX + SqliteConformanceTest.DB.jdbcUrl())
                        .start())
                .url());
        assertFails(rowsOf(connection
                        .createStatement("insert into " + table + " default values")
                        .returnGeneratedValues("x")
                        .execute()))
                .hasMessageContaining("column x");
        assertThat(SqliteConformanceTest.DB.committed(table)).isEmpty();
    }
}
