package io.sluice.bridge;

import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.query;
import static io.sluice.testing.Wires.string;

import io.sluice.oconnector.codec.Codes;
import io.sluice.transport.WireException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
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
        ClientChannel channel = new ClientChannel(new OfflineSocket(input), null, false);
        int requests = 0;
        try {
            channel.open();
            Dialect dialect = channel.readByte() % 2 == 0
                    ? new FramedDialect(channel, Codes.FLAG_EXTENSIONS, 1 << 20)
                    : new OBridgeDialect(channel, 0, 1 << 20);
            try {
                dialect.readLogin();
            } catch (IllegalArgumentException malformedConnectionString) {
                return 0;
            }
            while (true) {
                requests += dialect.read() instanceof ClientRequest.Invalid ? 0 : 1;
            }
        } catch (IOException | WireException end) {
            return requests;
        }
    }

    private static final class OfflineSocket extends Socket {
        private final byte[] input;

        OfflineSocket(byte[] input) {
            this.input = input;
        }

        @Override
        public InputStream getInputStream() {
            return new ByteArrayInputStream(input);
        }

        @Override
        public OutputStream getOutputStream() {
            return OutputStream.nullOutputStream();
        }

        @Override
        public void setTcpNoDelay(boolean on) {}

        @Override
        public void setKeepAlive(boolean on) {}

        @Override
        public void setSendBufferSize(int size) {}
    }
}
