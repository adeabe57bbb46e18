package io.sluice.bridge.wire;

import io.sluice.bridge.memory.MemoryBudget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the bytes of a request within the memory budget. */
final class RequestBytes {
    /** A request is held as its bytes, as values, and as the JDBC driver's copy of those. */
    static final int COPIES = 3;

    private static final int STEP = 16 << 10;

    private RequestBytes() {}

    /**
     * Returns the bytes, or null once it has passed over bytes that do not fit. Memory is reserved as they arrive, so a client cannot
     * take the budget by merely announcing a length.
     *
     * @param held the bytes of this request that were read before
     */
    static byte @Nullable [] read(ClientStream stream, int count, long held, MemoryBudget.Reservation memory)
            throws IOException {
        List<byte[]> parts = new ArrayList<>(1);
        int left = count;
        do {
            int step = Math.min(left, STEP);
            if (!memory.resize(COPIES * (held + count - left + step))) {
                parts.clear();
                memory.close();
                stream.skip(left);
                return null;
            }
            parts.add(stream.readBytes(step));
            left -= step;
        } while (left > 0);
        if (parts.size() == 1) {
            return parts.get(0);
        }
        ByteBuffer whole = ByteBuffer.allocate(count);
        parts.forEach(whole::put);
        return whole.array();
    }

    /** A parameter of four bytes takes some sixty on the heap, so their number has a limit too. Each set counts as one more. */
    static int maxParameters(int maxRequestSize) {
        return Math.max(1 << 17, maxRequestSize / 64);
    }
}
