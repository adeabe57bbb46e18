package io.sluice.bridge.database.mariadb;

import io.sluice.bridge.database.jdbc.DriverCall;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** What differs between MariaDB's JDBC driver and MySQL's. */
abstract class VendorDriver {
    /** The driver's object for the current server. A URL with several servers has one for each. */
    private final DriverCall currentSession;

    private @Nullable Counters counters;

    record Counters(Object session, DriverCall statusFlags, DriverCall warningCount) {}

    private VendorDriver(DriverCall currentSession) {
        this.currentSession = currentSession;
    }

    static VendorDriver of(Connection connection) throws SQLException {
        return connection.getMetaData().getDriverName().contains("MariaDB")
                ? new OfMariaDb(DriverCall.unwrap(connection, "org.mariadb.jdbc.Connection"))
                : new OfMySql(DriverCall.unwrap(connection, "com.mysql.cj.jdbc.JdbcConnection"));
    }

    /** The flags of the server's last answer that was no error. */
    final int statusFlags() throws SQLException {
        return (Integer) counters().statusFlags().get();
    }

    final int warningCount() throws SQLException {
        return (Integer) counters().warningCount().get();
    }

    /** The fetch size at which the driver reads each row from the socket as it is asked for. */
    abstract int rowByRow();

    /** Sends KILL QUERY on a second connection to the same server, even while rows are flowing. */
    abstract void kill(Statement running) throws SQLException;

    /** Tells the driver the mode by which it must quote values, unless it follows that by itself. */
    void followSqlMode(String mode) throws SQLException {}

    abstract Counters countersOf(Object session) throws SQLException;

    private Counters counters() throws SQLException {
        Object session = currentSession.get();
        if (counters == null || !counters.session().equals(session)) {
            counters = countersOf(session);
        }
        return counters;
    }

    private static final class OfMariaDb extends VendorDriver {
        private final DriverCall kill;

        OfMariaDb(Object connection) throws SQLException {
            super(DriverCall.of(connection, "getContext", 0));
            kill = DriverCall.of(connection, "cancelCurrentQuery", 0);
        }

        @Override
        int rowByRow() {
            return 1;
        }

        @Override
        void kill(Statement running) throws SQLException {
            kill.call();
        }

        @Override
        Counters countersOf(Object session) throws SQLException {
            return new Counters(
                    session, DriverCall.of(session, "getServerStatus", 0), DriverCall.of(session, "getWarning", 0));
        }
    }

    private static final class OfMySql extends VendorDriver {
        OfMySql(Object connection) throws SQLException {
            super(DriverCall.of(connection, "getSession", 0));
        }

        @Override
        int rowByRow() {
            return Integer.MIN_VALUE;
        }

        @Override
        @SuppressWarnings("unchecked") // The driver declares this type.
        void followSqlMode(String mode) throws SQLException {
            ((Map<String, String>)
                            DriverCall.chain(super.currentSession.get(), "getServerSession", "getServerVariables"))
                    .put("sql_mode", mode);
        }

        /** The driver cancels only what it believes to be executing, and a statement whose rows flow is not. */
        @Override
        void kill(Statement running) throws SQLException {
            ((AtomicBoolean) DriverCall.chain(
                            DriverCall.unwrap(running, "com.mysql.cj.jdbc.StatementImpl"), "getStatementExecuting"))
                    .set(true);
            running.cancel();
        }

        @Override
        Counters countersOf(Object session) throws SQLException {
            return new Counters(
                    session,
                    DriverCall.of(DriverCall.chain(session, "getServerSession"), "getStatusFlags", 0),
                    DriverCall.of(DriverCall.chain(session, "getProtocol"), "getWarningCount", 0));
        }
    }
}
