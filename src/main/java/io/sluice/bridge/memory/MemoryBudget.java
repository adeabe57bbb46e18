package io.sluice.bridge.memory;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The heap that requests and rows may take, for all connections together. Whoever would exceed it is refused, so that the others
 * never run out of memory. Any thread may use it.
 */
public final class MemoryBudget {
    /** The SQLSTATE of a statement that does not fit. */
    public static final String EXCEEDED = "53200";

    /** Each reservation has this much without asking, so a small statement never fails because of its neighbours. */
    private static final long ALLOWANCE = 64 << 10;

    private static final int LARGE_PAGE = 512 << 10;
    private static final int SMALL_PAGE = 24 << 10;

    private final long limit;
    private final AtomicLong used = new AtomicLong();

    public MemoryBudget(long limit) {
        this.limit = limit;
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

    /** The message for something that does not fit. */
    public String refusal(String what) {
        return what + " does not fit into what is left of the bridge's memory budget of " + (limit >> 10)
                + " KiB (see --memory-budget)";
    }

    /** One holder's share. One thread at a time may use it. */
    public final class Reservation implements AutoCloseable {
        private long charged;

        private Reservation() {}

        /** Sets the bytes that are held. If they do not fit, it returns false and nothing changes. */
        public boolean resize(long bytes) {
            long growth = bytes <= ALLOWANCE ? -charged : ((bytes - 1) & -ALLOWANCE) - charged;
            if (growth == 0) {
                return true;
            }
            for (long before = used.get(); growth < 0 || before + growth <= limit; before = used.get()) {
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
