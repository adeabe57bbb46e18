package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.PagedCursor;
import java.sql.ResultSet;
import java.sql.SQLException;

/** A portal's rows. The server computes each page when it is asked for, so closing the portal stops a query and undoes nothing. */
final class PostgresCursor extends PagedCursor {
    /** From this size on, the server computes a page while the bridge sends the one before. */
    private static final int SMALLEST_PAGE_AHEAD = 1024;

    private final Jdbc jdbc;
    private final Pgjdbc driver;
    private final PostgresTransactions transactions;
    private boolean hasWritten;

    PostgresCursor(Jdbc jdbc, ResultSet rows, int wantedSize, Pgjdbc driver, PostgresTransactions transactions) {
        super(jdbc, rows, wantedSize);
        this.jdbc = jdbc;
        this.driver = driver;
        this.transactions = transactions;
        // However many pages follow, the server's limits are to see one running statement.
        driver.syncs().hold();
    }

    @Override
    public boolean next() throws SQLException {
        boolean hasRow = super.next();
        driver.pages().requireWhole();
        return hasRow;
    }

    @Override
    public void beginStreaming() throws SQLException {
        hasWritten = transactions.isImplicit()
                && !jdbc.ask("SELECT pg_catalog.txid_current_if_assigned()")
                        .get(0)
                        .isEmpty();
        driver.pages().allowSplitting();
    }

    @Override
    public Object shape() throws SQLException {
        return driver.columnsOf(rows);
    }

    /** In a transaction a cancel must wait for what was asked for, so nothing is asked for early. */
    @Override
    protected void onPage(int size, boolean isChosenByClient) {
        driver.pages()
                .fetchAhead(size >= SMALLEST_PAGE_AHEAD && !isChosenByClient && isHarmlessToInterrupt() ? size : 0);
    }

    @Override
    public boolean hasWritten() {
        return hasWritten;
    }

    /** An interrupt aborts the transaction, be it the client's or the implicit one. */
    @Override
    public boolean isHarmlessToInterrupt() {
        return transactions.isImplicit() && !hasWritten;
    }

    /** Pages are bounded in bytes as they arrive. */
    @Override
    protected int largestSize() {
        return Integer.MAX_VALUE;
    }

    @Override
    public void close() throws SQLException {
        try (ResultSet closing = rows) {
            do {
                driver.pages().dropTheRest();
            } while (driver.pages().isSplit() && closing.next());
        } finally {
            driver.pages().end();
            if (!transactions.isImplicit()) {
                driver.sync();
            }
        }
    }
}
