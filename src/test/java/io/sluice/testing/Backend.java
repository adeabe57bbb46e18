package io.sluice.testing;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.jdbc.core.JdbcTemplate;

/** Each protocol with a server that speaks it, and the statements that the contract tests need from it. */
public enum Backend {
    H2 {
        @Override
        public String url() {
            return Databases.h2Bridge();
        }
    },
    POSTGRES {
        @Override
        public String url() {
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
        public String url() {
            return Databases.h2Bridge().replace("oconnector", "obridge") + "&binaryColumns=true";
        }

        @Override
        public boolean hasTransactions() {
            return false;
        }
    };

    /** It has a query part, so options can be added with an ampersand. */
    public abstract String url();

    /** The same data, seen without Sluice. */
    public JdbcTemplate jdbc() {
        return Databases.jdbc(Databases.H2_URL);
    }

    /** The numbers from 1, each with about 100 bytes of text that ends in it. */
    public String numbers(long count) {
        return "select x, repeat('x', 90) || x from system_range(1, " + count + ")";
    }

    /** More rows than could be read within a test's deadline, where the protocol streams at all. */
    public String manyNumbers() {
        return numbers(streams() ? 2_000_000_000L : 100_000);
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
        update(connection, "create table " + table + " (id bigint primary key)");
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
        return hasTransactions();
    }

    public boolean streams() {
        return true;
    }

    public boolean canInterrupt() {
        return true;
    }

    public void assertAnswers(Connection connection) {
        long token = ThreadLocalRandom.current().nextLong(1L << 40);
        assertThat(all(longs(connection, echo(), token))).containsExactly(token);
    }
}
