package io.sluice.bridge.database.postgresql;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.postgresql.message.ErrorFields;
import io.sluice.protocol.Diagnostic;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** What the server sends, as the driver gets it: without notices, in pages of bounded size, and ready after each held Sync. */
final class ReplyFilter extends InputStream {
    private static final byte[] READY = {'Z', 0, 0, 0, 5, 'T'};
    private static final byte[] SUSPENDED_AND_READY = {'s', 0, 0, 0, 4, 'Z', 0, 0, 0, 5, 'T'};
    private static final int LONGEST_NOTICE = 1 << 20;

    private final MessageReader server;
    private final RequestFilter requests;
    private final Syncs syncs;
    private final Pages pages;
    private final Consumer<Diagnostic> notices;
    private BiPredicate<String, String> acceptsSetting = (name, value) -> true;

    /** A message that was made or changed here. */
    private ByteBuffer made = ByteBuffer.allocate(0);

    /** What is left of a message that goes through as it is. */
    private int passing;

    ReplyFilter(MessageReader server, RequestFilter requests, Syncs syncs, Pages pages, Consumer<Diagnostic> notices) {
        this.server = server;
        this.requests = requests;
        this.syncs = syncs;
        this.pages = pages;
        this.notices = notices;
    }

    /** The test sees each setting that the server reports. The driver sees only those that it accepts. */
    void onSetting(BiPredicate<String, String> accepts) {
        acceptsSetting = accepts;
    }

    /** Whether an idle session has been sent an error, which can only be its last, or its socket has closed. */
    boolean hasEnded() {
        try {
            while (server.hasMessage()) {
                int type = server.peekType();
                if (type != 'N' && type != 'A') {
                    return type == 'E';
                }
                server.readMessage(0);
            }
            return false;
        } catch (IOException closed) {
            return true;
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = 0;
        while (count < length) {
            if (made.hasRemaining()) {
                // What follows may depend on what the driver does next, so it is not read ahead.
                int step = Math.min(made.remaining(), length - count);
                made.get(target, offset + count, step);
                return count + step;
            }
            if (count > 0 && server.buffered() < (passing > 0 ? 1 : MessageReader.HEADER)) {
                break;
            }
            if (passing > 0) {
                int step = server.read(target, offset + count, Math.min(passing, length - count));
                passing -= step;
                count += step;
            } else {
                takeNextMessage();
            }
        }
        return count;
    }

    private void takeNextMessage() throws IOException {
        if (syncs.takeReady()) {
            made = ByteBuffer.wrap(READY);
            return;
        }
        int type = server.peekType();
        switch (type) {
            case 'D' -> takeRow();
            case 'N' -> notices.accept(notice(server.readMessage(LONGEST_NOTICE)));
            case 'A' -> server.readMessage(0);
            case 'E' -> {
                syncs.onReply(type);
                made = shortened(server.readMessage(LONGEST_NOTICE));
            }
            case 'S' -> takeSetting(server.readMessage(Integer.MAX_VALUE));
            case 'Z' -> {
                byte[] ready = server.readMessage(READY.length);
                ready[MessageReader.HEADER] = (byte) syncs.onReady(ready[MessageReader.HEADER]);
                made = ByteBuffer.wrap(ready);
            }
            default -> {
                int ahead = type == 's' ? pages.onSuspended() : 0;
                if (ahead > 0) {
                    server.readMessage(0);
                    requests.fetchAhead(ahead);
                    made = ByteBuffer.wrap(SUSPENDED_AND_READY);
                    return;
                }
                syncs.onReply(type);
                passing = server.peekSize();
            }
        }
    }

    private void takeRow() throws IOException {
        switch (pages.onRow(server.peekSize())) {
            case DELIVER -> passing = server.peekSize();
            case DROP -> server.readMessage(0);
            case END_THE_PAGE_FIRST -> made = ByteBuffer.wrap(SUSPENDED_AND_READY);
        }
    }

    private void takeSetting(byte[] message) {
        List<String> fields = strings(message);
        if (acceptsSetting.test(fields.get(0), fields.get(1))) {
            made = ByteBuffer.wrap(message);
        }
    }

    /** An error may quote a value of any size. One that was cut is made whole again, with the fields that fit. */
    private static ByteBuffer shortened(byte[] error) {
        if (error.length < LONGEST_NOTICE) {
            return ByteBuffer.wrap(error);
        }
        byte[] fields = strings(error).stream()
                .filter(field -> !field.isEmpty())
                .collect(Collectors.joining("\0", "", "\0\0"))
                .getBytes(UTF_8);
        return ByteBuffer.allocate(MessageReader.HEADER + fields.length)
                .put((byte) 'E')
                .putInt(Integer.BYTES + fields.length)
                .put(fields)
                .flip();
    }

    private static Diagnostic notice(byte[] message) {
        return ErrorFields.notice(message, MessageReader.HEADER, message.length);
    }

    private static List<String> strings(byte[] message) {
        return List.of(new String(message, MessageReader.HEADER, message.length - MessageReader.HEADER, UTF_8)
                .split("\0", -1));
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
