package io.sluice.contract;

import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicLong;

/** A way to a real database, with every optimisation on or with all of them off. */
record Route(Backend backend, boolean optimised) {
    private static final AtomicLong TEXTS = new AtomicLong();

    private boolean isH2() {
        return backend == Backend.H2;
    }

    String jdbcUrl() {
        return isH2() ? Databases.H2_URL + ";LOCK_TIMEOUT=60000" : Databases.postgresUrl();
    }

    /** On PostgreSQL the session that looks for a deadlock first is its victim. */
    String url(String base) {
        return base + "&lockWaitTimeout=60s" + (isH2() ? "" : "&options=deadlock_timeout=10ms")
                + (optimised ? "" : "&pipelining=false&compression=false&preparedStatementCacheQueries=0");
    }

    java.sql.Connection jdbc() throws SQLException {
        return DriverManager.getConnection(
                jdbcUrl() + (isH2() ? "" : "?options=-c%20deadlock_timeout=60s"), Databases.USER, Databases.PASSWORD);
    }

    /** A text that is never the same twice is in no cache. */
    String text(String sql) {
        return optimised ? sql : "/* " + TEXTS.incrementAndGet() + " */ " + sql;
    }

    String numbers(int count) {
        return text(backend.numbers(count));
    }

    /** H2 has no notices, so there it is rows. */
    String notices(int count) {
        if (isH2()) {
            return numbers(count);
        }
        String function = Databases.uniqueName();
        backend.jdbc()
                .execute("create function " + function + "() returns int language plpgsql as $$ begin for n in 1.."
                        + count + " loop raise notice 'n'; end loop; return 1; end $$");
        return "select " + function + "()";
    }

    boolean waitsForALock(java.sql.Connection observer, String table) throws SQLException {
        String waiting = isH2()
                ? "information_schema.sessions where blocker_id is not null and executing_statement"
                : "pg_stat_activity where wait_event_type = 'Lock' and query";
        try (java.sql.Statement query = observer.createStatement();
                ResultSet rows = query.executeQuery("select 1 from " + waiting + " like '%" + table + "_locks%'")) {
            return rows.next();
        }
    }
}
