package io.sluice.transport;

import java.nio.ByteBuffer;

/**
 * Received bytes, on the heap. A chunk is written once and never reused, so rows can be views of it for as long as anybody
 * keeps them. When a chunk is full, the message that it cuts moves to a new one.
 */
public final class Inbox {
    private static final int SMALL_CHUNK = 4 << 10;
    private static final int LARGE_CHUNK = 64 << 10;
    private static final int NEXT_HEADER = 8;
    private static final byte[] NONE = {};

    private final int maxMessageSize;
    private byte[] chunk = NONE;
    private int position;
    private int end;
    private int awaited;

    public Inbox(int maxMessageSize) {
        this.maxMessageSize = maxMessageSize;
    }

    public byte[] bytes() {
        return chunk;
    }

    public int position() {
        return position;
    }

    public int end() {
        return end;
    }

    public int available() {
        return end - position;
    }

    /** Marks everything before the index as read. */
    public void advanceTo(int index) {
        position = index;
        awaited = 0;
    }

    /** Says that the reader need not be called again until this many bytes are there. */
    public void await(long count) {
        if (count > maxMessageSize + 16L) {
            throw new WireException(
                    "a message of " + count + " bytes or more is larger than maxMessageSize (" + maxMessageSize + ")");
        }
        awaited = (int) count;
    }

    /** Checks a message's declared length. */
    public int checkLength(long declared) {
        return WireException.requireWithin(declared, maxMessageSize, "the length of a message (see maxMessageSize)");
    }

    boolean isWorthReading() {
        return available() >= Math.max(1, awaited);
    }

    /** The free end of the chunk. Beyond 128 KiB it grows with the bytes that arrive, and a declared length counts only once an eighth has. */
    ByteBuffer space() {
        if (end == chunk.length) {
            int kept = available();
            await(Math.max(awaited, kept));
            byte[] next = new byte[nextSize(kept)];
            System.arraycopy(chunk, position, next, 0, kept);
            chunk = next;
            position = 0;
            end = kept;
        }
        return ByteBuffer.wrap(chunk, end, chunk.length - end);
    }

    /** A message of some size gets a chunk of its own, with room for the next one's header, so that nothing is moved or left unused. */
    private int nextSize(int kept) {
        if (awaited > kept && awaited >= 4 * SMALL_CHUNK && awaited <= 2 * LARGE_CHUNK) {
            return awaited + NEXT_HEADER;
        }
        // A reader that cannot know a message's length awaits only a little more, and must not have it moved each time.
        long grown = awaited > kept && awaited <= 8L * kept
                ? (long) awaited + Math.max(SMALL_CHUNK, kept / 8)
                : (awaited > kept ? 4L : 2L) * kept;
        return (int) Math.max(
                Math.min(grown, (long) maxMessageSize + SMALL_CHUNK),
                Math.max(SMALL_CHUNK, Math.min(2L * chunk.length, LARGE_CHUNK)));
    }

    /** Takes in what was put into {@link #space}, and says how much that was. */
    int filled(ByteBuffer space) {
        int added = space.position() - end;
        end = space.position();
        return added;
    }

    /** An idle connection keeps at most a small chunk. */
    void rest() {
        if (chunk.length > SMALL_CHUNK && available() == 0) {
            chunk = NONE;
            position = 0;
            end = 0;
        }
    }
}
