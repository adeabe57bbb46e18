package io.sluice.bridge.wire;

import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.query;
import static io.sluice.testing.Wires.string;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.Codes;
import io.sluice.transport.WireException;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;

/** Takes any bytes as what a client sends after the handshake. The first byte chooses the dialect. */
public final class Requests {
    private Requests() {}

    public static List<byte[]> seeds() {
        String parameters = "02" + string("a") + "7d 01 00 87c2e8" + string("b") + "71 03 00 20019c";
        return List.of(
                unhex("00" + frame(2, string("User Id=u;Password='a''b'")) + query("select :a", parameters)
                        + frame(0x21, "01 00000001 61 01" + string("id") + parameters) + frame(0x10, "02 01 05")
                        + frame(0x30, "01")),
                unhex("01 02" + string("db") + string("u") + string("p") + "20 00" + string("select :a") + "02"
                        + string("a") + "6a 01 00 0080b5f7f57f9f08" + string("b")
                        + "6b 01 00 e2040000000000000000000000000200 30"));
    }

    /** Returns the number of requests read. Anything but a documented failure is thrown. */
    public static int feed(byte[] input) {
        ClientStream stream = new OfflineStream(new DataInputStream(new ByteArrayInputStream(input)));
        MemoryBudget.Reservation memory = new MemoryBudget(8 << 20).reservation();
        int requests = 0;
        try {
            ServerCodec codec = stream.readByte() % 2 == 0
                    ? new FramedCodec(stream, Codes.FLAG_EXTENSIONS, 1 << 20)
                    : new OBridgeCodec(stream, 0, 1 << 20);
            try {
                codec.readLogin();
            } catch (IllegalArgumentException malformedConnectionString) {
                return 0;
            }
            while (true) {
                requests += codec.read(memory) instanceof ClientRequest.Refused ? 0 : 1;
            }
        } catch (IOException | WireException end) {
            return requests;
        }
    }

    private record OfflineStream(DataInputStream in) implements ClientStream {
        @Override
        public int readByte() throws IOException {
            return in.readUnsignedByte();
        }

        @Override
        public byte[] readBytes(int count) throws IOException {
            byte[] bytes = in.readNBytes(count);
            if (bytes.length < count) {
                throw new EOFException();
            }
            return bytes;
        }

        @Override
        public void skip(int count) throws IOException {
            in.skipNBytes(count);
        }

        @Override
        public void write(byte[] bytes, int count) {}

        @Override
        public void write(byte[] bytes, int count, List<Integer> cuts, boolean endsReply) {}

        @Override
        public long bytesWritten() {
            return 0;
        }

        @Override
        public void compressRepliesSingly() {}

        @Override
        public void compressReplies() {}

        @Override
        public void decompressRequests() {}

        @Override
        public void close() {}
    }
}
