package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.jdbc.JdbcTransactions;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;

/** In Oracle no SQL begins a transaction while auto-commit is on, and a failure undoes only its statement, even in a deadlock. */
final class OracleTransactions extends JdbcTransactions {
    private static final int ORA_TRANSACTION_ROLLED_BACK = 2091;

    OracleTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    /** To the driver {@code setReadOnly} is only a hint. Oracle takes one of the two options, and a read-only transaction is serializable. */
    @Override
    protected void open(TransactionOptions options) throws SQLException {
        super.open(TransactionOptions.NONE);
        if (options.readOnly()) {
            jdbc.run("SET TRANSACTION READ ONLY");
        } else if (options.isolation() != null) {
            jdbc.run("SET TRANSACTION ISOLATION LEVEL " + options.isolation().asSql());
        }
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) {
        return failure.getErrorCode() == ORA_TRANSACTION_ROLLED_BACK;
    }
}
