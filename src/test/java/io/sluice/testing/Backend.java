package io.sluice.testing;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Connection;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.jdbc.core.JdbcTemplate;

/** Each protocol with a server that speaks it, and the statements that the contract tests need from it. */
public enum Backend {
    H2 {
        @Override
        String serverUrl() {
            return Databases.h2Bridge();
        }
    },
    POSTGRES {
        @Override
        String serverUrl() {
            return Databases.postgresBridge();
        }

        @Override
        public JdbcTemplate jdbc() {
            return Databases.jdbc(Databases.postgresUrl());
        }

        @Override
        public String numbers(long count) {
            return "select x, repeat('x', 90) || x from (select generate_series(1, " + count + ") x) numbers";
        }

        @Override
        public String endless(String mark) {
            return "select 1 as " + mark + " from pg_sleep(100)";
        }

        @Override
        public boolean isRunning(String mark) {
            return !jdbc().queryForList(
                            "select 1 from pg_stat_activity where state = 'active' and query like ?",
                            "% " + mark + " %")
                    .isEmpty();
        }
    },
    O_BRIDGE {
        @Override
        String serverUrl() {
            return Databases.h2Bridge().replace("oconnector", "obridge") + "&binaryColumns=true";
        }

        @Override
        public boolean hasTransactions() {
            return false;
        }
    },
    NUODB {
        @Override
        String serverUrl() {
            return Servers.nuoDbUrl();
        }

        /** Through the vendor's driver. */
        @Override
        public JdbcTemplate jdbc() {
            return NuoDbServer.vendorJdbc(url());
        }

        @Override
        public String echo() {
            return "select cast(:token as bigint) from dual";
        }

        @Override
        public String endless(String mark) {
            return "select count(*) as " + mark
                    + " from sluice_numbers a, sluice_numbers b where mod(a.x + b.x, 7) = 9";
        }

        @Override
        public boolean isRunning(String mark) {
            return !jdbc().queryForList(
                            "select 1 from system.connections where connid <> getconnectionid() and sqlstring like ?",
                            "% " + mark + " %")
                    .isEmpty();
        }
    },
    FOURD {
        @Override
        String serverUrl() {
            return Servers.fourDUrl();
        }

        @Override
        public JdbcTemplate jdbc() {
            assumeTrue(System.getenv("SLUICE_FOURD_URL") == null, "4D has no JDBC driver");
            return Databases.jdbc(FourDServer.H2_URL);
        }

        @Override
        public String echo() {
            return "select cast(:token as int64) from sluice_numbers where x = 1";
        }

        @Override
        String createTable(String name) {
            return "create table " + name + " (id int64 primary key)";
        }
    },
    MONODB {
        @Override
        String serverUrl() {
            return Servers.monoDbUrl();
        }

        @Override
        public String numbers(long count) {
            return "get x, t from sluice_numbers where x <= " + count + " order by x";
        }

        @Override
        public String echo() {
            return "put into sluice_echo id = :token\nget id from sluice_echo where id = :token";
        }

        @Override
        String createTable(String name) {
            return "make table " + name + "\n  as relational\n  fields\n    id bigint primary key";
        }

        @Override
        public String insert(String table) {
            return "put into " + table + " id = :id";
        }

        @Override
        public String ids(String table) {
            return "get id from " + table + " order by id";
        }
    };

    /** It has a query part, so options can be added with an ampersand. */
    public final String url() {
        assumeTrue(System.getProperty("sluice.backend", name()).equals(name()), "Another backend was chosen");
        return serverUrl();
    }

    abstract String serverUrl();

    /** The count, or as many numbers as there are. */
    public int atMost(int count) {
        return this == MONODB ? Math.min(count, Servers.MONODB_NUMBERS) : count;
    }

    /** The same data, seen without Sluice. */
    public JdbcTemplate jdbc() {
        return Databases.jdbc(Databases.H2_URL);
    }

    /** The numbers from 1, each with about 100 bytes of text that ends in it. */
    public String numbers(long count) {
        return isBridge()
                ? "select x, repeat('x', 90) || x from system_range(1, " + count + ")"
                : "select x, t from sluice_numbers where x <= " + count + " order by x";
    }

    /** Ten megabytes of rows or, through the bridge, more than could be read within a test's deadline. */
    public String manyNumbers() {
        return numbers(isBridge() ? 2_000_000_000L : Servers.NUMBERS);
    }

    public boolean isBridge() {
        return this == H2 || this == POSTGRES || this == O_BRIDGE;
    }

    String createTable(String name) {
        return "create table " + name + " (id bigint primary key)";
    }

    /** Returns its one parameter. */
    public String echo() {
        return "select cast(:token as bigint)";
    }

    /** Works without end and returns nothing. */
    public String endless(String mark) {
        return "select count(*) as " + mark + " from system_range(1, 9000000000000) where mod(x, 7) = 9";
    }

    public boolean isRunning(String mark) {
        return !jdbc().queryForList(
                        "select 1 from information_schema.sessions where session_id <> session_id() and executing_statement like ?",
                        "% " + mark + " %")
                .isEmpty();
    }

    /** Makes a table with the unique column {@code id}. */
    public String newTable(Connection connection) {
        String table = Databases.uniqueName();
        update(connection, createTable(table));
        return table;
    }

    public String insert(String table) {
        return "insert into " + table + " values (:id)";
    }

    public String ids(String table) {
        return "select id from " + table + " order by id";
    }

    public boolean hasTransactions() {
        return true;
    }

    public boolean hasSavepoints() {
        return this != O_BRIDGE && this != FOURD && this != MONODB;
    }

    public boolean streams() {
        return this != MONODB;
    }

    public boolean canInterrupt() {
        return this != FOURD && this != MONODB;
    }

    public void assertAnswers(Connection connection) {
        long token = ThreadLocalRandom.current().nextLong(1L << 40);
        assertThat(all(longs(connection, echo(), token))).containsExactly(token);
    }
}
