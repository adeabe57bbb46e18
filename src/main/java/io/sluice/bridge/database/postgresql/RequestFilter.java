package io.sluice.bridge.database.postgresql;

import io.sluice.transport.ByteReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** What the driver sends, message by message. It passes everything on but for Syncs, and for the fetch that follows a split page. */
final class RequestFilter extends OutputStream {
    private final OutputStream server;
    private final Syncs syncs;
    private final Pages pages;
    private final byte[] header = new byte[5];

    /** The driver closes old statements along with any fetch. While a page is split, those messages wait here. */
    private final ByteArrayOutputStream postponed = new ByteArrayOutputStream(0);

    private int postponedMessages;
    private int headerBytes;
    private int bodyLeft;
    private OutputStream target;
    private boolean swallowsSync;

    /** The latest Execute message, which is sent once it is complete. */
    private final ByteArrayOutputStream execute = new ByteArrayOutputStream();

    RequestFilter(OutputStream server, Syncs syncs, Pages pages) {
        this.server = server;
        this.syncs = syncs;
        this.pages = pages;
        this.target = server;
    }

    /** Asks for the portal's next page. Its end takes the place of that of the page before. */
    void fetchAhead(int rows) throws IOException {
        byte[] message = execute.toByteArray();
        ByteBuffer.wrap(message).putInt(message.length - Integer.BYTES, rows);
        server.write(message);
        syncs.flushServer();
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int at = offset; at < offset + length; ) {
            if (bodyLeft > 0) {
                int count = Math.min(bodyLeft, offset + length - at);
                target.write(bytes, at, count);
                bodyLeft -= count;
                at += count;
                if (bodyLeft == 0 && target.equals(execute)) {
                    execute.writeTo(server);
                }
                continue;
            }
            header[headerBytes++] = bytes[at++];
            if (headerBytes == header.length) {
                headerBytes = 0;
                bodyLeft = (int) ByteReader.bigEndian(header, 1, 4) - 4;
                target = route(header[0]);
                target.write(header);
            }
        }
    }

    private OutputStream route(int type) throws IOException {
        if (type == 'S') {
            if (!swallowsSync) {
                syncs.onSync();
            }
            swallowsSync = false;
            return nullOutputStream();
        }
        if (pages.isSplit() && type != 'X') {
            return routeWhileSplit(type);
        }
        for (; postponedMessages > 0; postponedMessages--) {
            syncs.onRequest('C');
        }
        if (postponed.size() > 0) {
            postponed.writeTo(server);
            postponed.reset();
        }
        if (type == 'E' || type == 'Q') {
            pages.onExecute();
        }
        syncs.onRequest(type);
        if (type == 'E') {
            execute.reset();
            return execute;
        }
        return server;
    }

    private OutputStream routeWhileSplit(int type) throws IOException {
        if (type == 'C') {
            postponedMessages++;
            return postponed;
        }
        if (type != 'E') {
            throw new IOException("The driver began another statement in the middle of a page of rows");
        }
        pages.onExecute();
        swallowsSync = true;
        return nullOutputStream();
    }

    @Override
    public void flush() throws IOException {
        server.flush();
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
