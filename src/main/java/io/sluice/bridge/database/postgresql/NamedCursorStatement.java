package io.sluice.bridge.database.postgresql;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a {@code refcursor} a page at a time. With {@code FETCH ALL} the server would compute every row before it sent the first. */
final class NamedCursorStatement extends JdbcStatement {
    private static final int MAX_PAGE = 8192;

    private final String name;
    private final Pgjdbc driver;
    private @Nullable ResultSet page;
    private int pageSize = Cursor.FIRST_FETCH;

    NamedCursorStatement(Jdbc jdbc, ValueMapping values, StatementSpec fetch, String name, Pgjdbc driver) {
        super(jdbc, values, fetch);
        this.name = '"' + name.replace("\"", "\"\"") + '"';
        this.driver = driver;
    }

    @Override
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        try {
            fetch();
        } catch (SQLException failure) {
            throw !"34000".equals(failure.getSQLState())
                    ? failure
                    : new SQLException(
                            failure.getMessage()
                                    + ". A cursor can be read once, and only in the transaction that opened it: call beginTransaction() first",
                            "34000",
                            failure);
        }
    }

    private void fetch() throws SQLException {
        driver.pages().end();
        page = statement().executeQuery("FETCH FORWARD " + pageSize + " FROM " + name);
        driver.pages().requireWhole();
    }

    @Override
    public Cursor openCursor() {
        return new Cursor(requireNonNull(page)) {
            private int rowsInPage;
            private long bytesInPage;
            private boolean failed;

            @Override
            public ResultSet rows() {
                return requireNonNull(page);
            }

            @Override
            public boolean next() throws SQLException {
                if (rowsInPage == pageSize) {
                    pageSize = (int) Math.max(
                            1,
                            Math.min(
                                    Math.min(4L * pageSize, MAX_PAGE),
                                    (long) jdbc.memory().pageBytes() * pageSize / Math.max(1, bytesInPage)));
                    rowsInPage = 0;
                    bytesInPage = 0;
                    failed = true;
                    fetch();
                    failed = false;
                }
                rowsInPage++;
                return rows().next();
            }

            @Override
            public void measured(int rowBytes) {
                bytesInPage += rowBytes;
            }

            /** An interrupt would abort the transaction that the cursor lives in. */
            @Override
            public boolean isHarmlessToInterrupt() {
                return false;
            }

            @Override
            public void close() throws SQLException {
                driver.pages().end();
                if (!failed) {
                    statement().execute("CLOSE " + name);
                }
            }
        };
    }

    @Override
    public int updateCount() {
        return -1;
    }

    @Override
    public void reportWarnings() {}

    @Override
    protected boolean isPlain() {
        return true;
    }

    @Override
    protected void cancel(Statement running) throws SQLException {
        driver.cancel();
    }
}
