package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.protocol.PostgresSql;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.ParsedSql;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** The server tells the transaction's state whenever it is ready for a query. A failure aborts a transaction, and does not end it. */
final class PostgresTransactions extends DatabaseTransactions {
    private final Pgjdbc driver;
    /** Parsing these each time would cost the driver more than sending them. There are a dozen at most. */
    private final Map<String, PreparedStatement> controls = new HashMap<>();

    private boolean implicit;
    private boolean mayBeStandby = true;

    PostgresTransactions(Jdbc jdbc, SessionSettings settings, Pgjdbc driver) {
        super(jdbc, settings);
        this.driver = driver;
    }

    @Override
    public TransactionState state() throws SQLException {
        return driver.state();
    }

    boolean isImplicit() {
        return implicit;
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        control(PostgresSql.begin(options, options.access() != TransactionOptions.Access.READ_WRITE || isStandby()));
    }

    /** Only from version 14 on does the server report it. */
    private boolean isStandby() throws SQLException {
        String reported = driver.reported("in_hot_standby");
        if (reported.isEmpty() && mayBeStandby) {
            mayBeStandby =
                    jdbc.ask("SELECT pg_catalog.pg_is_in_recovery()").get(0).startsWith("t");
        }
        return reported.isEmpty() ? mayBeStandby : reported.equals("on");
    }

    @Override
    protected void limitLockWait(Duration timeout) throws SQLException {
        jdbc.run("SET LOCAL lock_timeout = " + timeout.toMillis());
    }

    /** It is the server's own implicit transaction, which also spans the statements of one text. */
    @Override
    public boolean beginImplicit(Work work) throws SQLException {
        implicit = true;
        driver.enterImplicitTransaction();
        return true;
    }

    @Override
    public void commit() throws SQLException {
        if (implicit) {
            leaveImplicit();
        } else {
            control("COMMIT");
        }
    }

    @Override
    public void rollback() throws SQLException {
        try {
            // After an error of its own the server has rolled an implicit transaction back already.
            if (implicit ? driver.syncs().isServerAwaitingSync() : state().isOpen()) {
                control("ROLLBACK");
            }
        } catch (SQLException lateError) {
            // An error that had not been read yet, such as a timeout, has done the same.
            if (!implicit || driver.syncs().isServerAwaitingSync()) {
                throw lateError;
            }
        } finally {
            if (implicit) {
                leaveImplicit();
            }
        }
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        driver.followState();
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException {
        driver.followState();
        return false;
    }

    private void leaveImplicit() throws SQLException {
        implicit = false;
        driver.sync();
    }

    private void control(String sql) throws SQLException {
        try {
            PreparedStatement prepared = controls.get(sql);
            if (prepared == null) {
                prepared = jdbc.connection().prepareStatement(sql);
                // The user could deallocate a statement that the server keeps, and the commit would then fail.
                DriverCall.of(prepared, "setPrepareThreshold", 1).call(0);
                controls.put(sql, prepared);
            }
            prepared.execute();
        } finally {
            if (!jdbc.connection().isClosed()) {
                driver.followState();
            }
        }
    }
}
