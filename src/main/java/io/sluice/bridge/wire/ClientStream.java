package io.sluice.bridge.wire;

import java.io.IOException;
import java.util.List;

/** The bytes to and from one client. Its calls block, and one thread may read while another writes. */
public interface ClientStream {
    int readByte() throws IOException;

    /** Memory grows with the bytes that arrive, not with the count. */
    byte[] readBytes(int count) throws IOException;

    void skip(int count) throws IOException;

    /** Blocks while the client does not read, which is what holds a cursor back. */
    void write(byte[] bytes, int count) throws IOException;

    /** As {@link #write}. The cuts are where one kind of bytes ends and another begins, which a compressor can use. */
    void write(byte[] bytes, int count, List<Integer> cuts, boolean endsReply) throws IOException;

    /** The bytes that have been written, after compression. */
    long bytesWritten();

    /** From now on the compressor may start afresh with each reply. */
    void compressRepliesSingly();

    /** From now on what is written is compressed. */
    void compressReplies();

    /** From now on what is read is decompressed. */
    void decompressRequests();

    /** Any thread may call it, and it ends a blocked read or write. */
    void close();
}
