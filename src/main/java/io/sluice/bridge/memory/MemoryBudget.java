package io.sluice.bridge.memory;

import io.sluice.oconnector.message.Codes;
import io.sluice.protocol.Diagnostic;
import java.sql.SQLException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The heap that requests and rows may take, for all connections together. Whoever would exceed it is refused, so that the others
 * never run out of memory. What only makes things faster may take no more than half. Any thread may use it.
 */
public final class MemoryBudget {
    /** The SQLSTATE of a statement that does not fit. */
    public static final String EXCEEDED = "53200";

    /** Each reservation has this much without asking, so a small statement never fails because of its neighbours. */
    public static final int ALLOWANCE = 64 << 10;

    private static final int LARGE_PAGE = 512 << 10;
    private static final int SMALL_PAGE = 24 << 10;

    private static final int CONNECTION_BYTES = 128 << 10;

    private final long limit;
    private final Semaphore connectionsOutside;
    private final AtomicLong used = new AtomicLong();

    public MemoryBudget(long limit) {
        this.limit = limit;
        long heap = Runtime.getRuntime().maxMemory();
        connectionsOutside = new Semaphore(
                (int) Math.min(Integer.MAX_VALUE, Math.max(heap - limit, heap / 4) / 2 / CONNECTION_BYTES));
    }

    public long limit() {
        return limit;
    }

    public long used() {
        return used.get();
    }

    /** The bytes of rows to fetch at a time. Pages shrink as the budget fills, so that ordinary results go on. */
    public int pageBytes() {
        return used.get() + 2L * LARGE_PAGE < limit / 2 ? LARGE_PAGE : SMALL_PAGE;
    }

    public Reservation reservation() {
        return new Reservation();
    }

    /**
     * Takes what a connection holds while it is idle, and returns the way to give it back. The first connections live in the heap outside
     * the budget, so that a small budget does not keep them out.
     */
    public Runnable admitConnection() throws SQLException {
        if (connectionsOutside.tryAcquire()) {
            return connectionsOutside::release;
        }
        Reservation share = reservation();
        share.require("One more connection", ALLOWANCE + CONNECTION_BYTES);
        return share::close;
    }

    /** The error for something that needs so many bytes, and does not get them. */
    public Diagnostic refusal(String what, long needed) {
        boolean neverFits = needed > limit;
        return new Diagnostic(
                what
                        + (neverFits
                                ? " does not fit into the bridge's whole memory budget"
                                : " does not fit into what is left of the bridge's memory budget")
                        + " of " + size(limit) + ": it needs " + size(needed) + " (see --memory-budget and -Xmx)",
                EXCEEDED,
                neverFits ? Codes.NEVER_FITS : 0);
    }

    public SQLException failure(String what, long needed) {
        Diagnostic refusal = refusal(what, needed);
        return new SQLException(refusal.message(), EXCEEDED, refusal.code());
    }

    private static String size(long bytes) {
        return bytes < 16 << 20 ? ((bytes + 1023) >> 10) + " KiB" : ((bytes + (1 << 20) - 1) >> 20) + " MiB";
    }

    /** One holder's share. One thread at a time may use it. */
    public final class Reservation implements AutoCloseable {
        private long charged;

        private Reservation() {}

        /** Sets the bytes that are held. If they do not fit, it returns false and nothing changes. */
        public boolean resize(long bytes) {
            return resize(bytes, limit);
        }

        /** As {@link #resize}, for memory that its holder can do without. */
        public boolean resizeIfPlenty(long bytes) {
            return resize(bytes, limit / 2);
        }

        /** As {@link #resize}, for memory that may be held for long. It leaves room for logins and short statements. */
        public boolean resizeForLong(long bytes) {
            return resize(bytes, limit - limit / 8);
        }

        /** As {@link #resize}, but it throws the refusal. */
        public void require(String what, long bytes) throws SQLException {
            if (!resize(bytes)) {
                throw failure(what, bytes);
            }
        }

        private boolean resize(long bytes, long ceiling) {
            long growth = bytes <= ALLOWANCE ? -charged : ((bytes - 1) & -ALLOWANCE) - charged;
            if (growth == 0) {
                return true;
            }
            for (long before = used.get(); growth < 0 || before + growth <= ceiling; before = used.get()) {
                if (used.compareAndSet(before, before + growth)) {
                    charged += growth;
                    return true;
                }
            }
            return false;
        }

        public MemoryBudget budget() {
            return MemoryBudget.this;
        }

        /** Gives everything back. It can be used again afterwards. */
        @Override
        public void close() {
            resize(0);
        }
    }
}
