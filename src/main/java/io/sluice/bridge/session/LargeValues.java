package io.sluice.bridge.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.SpooledValue;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.value.Remote;
import java.sql.SQLException;

/** Decides for each large value of a row whether it travels inside the row, within the memory budget, or stays at the bridge. */
final class LargeValues {
    /** A large value is held as the driver's, as the reply's bytes, and while those grow. */
    private static final int COPIES = 3;

    private static final int LARGE = 16 << 10;

    private final MemoryBudget.Reservation memory;
    private final HeldValueStore held;
    private final long room;
    private final long smallest;
    private long bytesInRow;

    /** The bytes of the row's other strings. A wide row can have many. */
    private long smallBytes;

    /** The limit is the client's for a whole row. It is {@code Long.MAX_VALUE} for a client that cannot fetch a value later. */
    LargeValues(MemoryBudget.Reservation memory, HeldValueStore held, long largestRow) {
        this.memory = memory;
        this.held = held;
        this.smallest = Math.min(LARGE, largestRow / 16);
        // The rest is left for the row's small values.
        this.room = largestRow == Long.MAX_VALUE ? largestRow : largestRow - Math.min(largestRow / 4, 4 * LARGE);
    }

    /** Whether the current row has one inside it. */
    boolean hasAny() {
        return bytesInRow > 0;
    }

    void beginRow() {
        if (bytesInRow > 0 || smallBytes > LARGE) {
            memory.close();
        }
        bytesInRow = 0;
        smallBytes = 0;
    }

    /** Returns what is to be written in the value's place. */
    Object admit(Object value, boolean isText) throws SQLException {
        if (value instanceof byte[] bytes) {
            return bytes.length <= smallest ? admitSmall(value, bytes.length) : admitBytes(bytes, isText);
        }
        if (value instanceof String text) {
            return text.length() <= smallest / 3
                    ? admitSmall(value, text.length())
                    : isText ? admitBytes(text.getBytes(UTF_8), true) : value;
        }
        if (value instanceof LargeValue locator) {
            return admitLocator(locator);
        }
        return value;
    }

    private Object admitSmall(Object value, int size) throws SQLException {
        smallBytes += size;
        if (smallBytes > LARGE) {
            reserve(bytesInRow);
        }
        return value;
    }

    private Object admitLocator(LargeValue locator) throws SQLException {
        long length = locator.length();
        if (room != Long.MAX_VALUE && (bytesInRow + length > room || !memory.resize(COPIES * (bytesInRow + length)))) {
            return Irregular.typed(held.hold(locator));
        }
        try (LargeValue closing = locator) {
            reserve(bytesInRow + length);
            return admit(closing.whole(), closing.isText());
        }
    }

    private Object admitBytes(byte[] bytes, boolean isText) throws SQLException {
        if (bytesInRow + bytes.length <= room) {
            bytesInRow += bytes.length;
            reserve(bytesInRow);
            return bytes;
        }
        SpooledValue spooled = new SpooledValue(isText);
        Remote remote = held.hold(spooled);
        spooled.append(bytes);
        return Irregular.typed(remote);
    }

    private void reserve(long bytes) throws SQLException {
        memory.require("its row", COPIES * (bytes + smallBytes));
    }
}
