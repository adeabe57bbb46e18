package io.sluice.bridge.wire;

import io.sluice.bridge.memory.MemoryBudget;

/** The budget's share for the buffers of a long reply. Large ones are faster, and are had only while memory is plentiful. */
final class ReplyMemory {
    static final int SMALL_BUFFER = 16 << 10;
    private static final int LARGE_BUFFER = 120 << 10;

    /** The buffer is there twice, before and after zstd, and an array that grows has up to twice its bytes. A page of rows is on its way too. */
    static final int SMALL_SHARE = MemoryBudget.ALLOWANCE + (128 << 10);

    /** This also covers a block of rows by columns. */
    private static final int LARGE_SHARE = MemoryBudget.ALLOWANCE + (768 << 10);

    private final MemoryBudget.Reservation share;
    private boolean isLarge;

    ReplyMemory(MemoryBudget budget) {
        share = budget.reservation();
    }

    boolean beginLongReply() {
        isLarge = share.resizeIfPlenty(LARGE_SHARE);
        return isLarge || share.resizeForLong(SMALL_SHARE);
    }

    boolean isLarge() {
        return isLarge;
    }

    /** The bytes at which the buffer is sent. */
    int bufferSize() {
        return isLarge ? LARGE_BUFFER : SMALL_BUFFER;
    }

    void endReply() {
        isLarge = false;
        share.close();
    }
}
