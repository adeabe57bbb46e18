package io.sluice.bridge.database;

import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Types;

/** A cursor whose driver fetches pages. Unless the client has set their size, they stay small in bytes and short in time. */
public class PagedCursor extends Cursor {
    private static final int MAX_FETCH = 8192;
    private static final long PAGE_NANOS = 10_000_000;

    /** However small the rows so far were, a page of the widest possible ones must not be larger than this. */
    private static final long WORST_PAGE_BYTES = 8 << 20;

    private final Jdbc jdbc;
    private final int wantedSize;
    private int size;
    private int leftInPage;
    private long pageBytes;
    private int largestSize;
    private long lastFetch;
    private long quickestFetch = Long.MAX_VALUE;

    /** The wanted size is the client's, or 0. */
    public PagedCursor(Jdbc jdbc, ResultSet rows, int wantedSize) {
        super(rows);
        this.jdbc = jdbc;
        this.wantedSize = wantedSize;
        this.size = firstSize(wantedSize);
        this.leftInPage = size;
    }

    static int firstSize(int wantedSize) {
        return wantedSize > 0 ? Math.min(wantedSize, FIRST_FETCH) : FIRST_FETCH;
    }

    @Override
    public boolean next() throws SQLException {
        boolean hasRow = leftInPage-- > 0 ? rows.next() : nextPage();
        if (!hasRow) {
            reportWarnings();
        }
        return hasRow;
    }

    @Override
    public final void measured(int rowBytes) {
        pageBytes += rowBytes;
    }

    /** The most rows that the driver may be asked for at once. */
    protected int largestSize() throws SQLException {
        ResultSetMetaData metadata = rows.getMetaData();
        long widest = 0;
        for (int column = 1; column <= metadata.getColumnCount(); column++) {
            int type = metadata.getColumnType(column);
            boolean isLocator = type == Types.BLOB || type == Types.CLOB || type == Types.NCLOB;
            widest += isLocator ? 32 << 10 : Math.max(8, metadata.getColumnDisplaySize(column));
        }
        return (int) Math.max(FIRST_FETCH, WORST_PAGE_BYTES / Math.max(1, widest));
    }

    /** Called before each page but the first is fetched. */
    protected void onPage(int rowCount, boolean isChosenByClient) {}

    private boolean nextPage() throws SQLException {
        reportWarnings();
        largestSize = largestSize > 0 ? largestSize : largestSize();
        long fitting = (long) jdbc.memory().pageBytes() * size / Math.max(1, pageBytes);
        size = (int) Math.max(
                1,
                Math.min(
                        largestSize,
                        wantedSize > 0 ? wantedSize : Math.min(Math.min(growth() * size, MAX_FETCH), fitting)));
        leftInPage = size - 1;
        pageBytes = 0;
        rows.setFetchSize(size);
        onPage(size, wantedSize > 0);
        long start = System.nanoTime();
        boolean hasRow = rows.next();
        lastFetch = System.nanoTime() - start;
        quickestFetch = Math.min(quickestFetch, lastFetch);
        return hasRow;
    }

    /** The quickest fetch stands for the round trip, which a smaller page would not shorten. */
    private long growth() {
        return lastFetch > PAGE_NANOS && lastFetch / 2 > quickestFetch ? 1 : 4;
    }

    private void reportWarnings() throws SQLException {
        SQLWarning first = rows.isClosed() ? null : rows.getWarnings();
        if (first != null) {
            jdbc.report(first);
            rows.clearWarnings();
        }
    }
}
