package io.sluice.benchmark;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** A loopback proxy that counts what the server sends, and can stand for a slow link: 20 ms round trip, 50 Mbit/s. */
final class Relay implements AutoCloseable {
    private static final long ONE_WAY_NANOS = 10_000_000;
    private static final long NANOS_PER_BYTE = 160;

    private record Packet(byte[] bytes, long due) {}

    private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final AtomicLong fromServer = new AtomicLong();
    private final boolean slow;

    Relay(int serverPort, boolean slow) throws IOException {
        this.slow = slow;
        threads.submit(() -> {
            while (true) {
                Socket client = listener.accept();
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
                relay(client, server, new AtomicLong());
                relay(server, client, fromServer);
            }
        });
    }

    int port() {
        return listener.getLocalPort();
    }

    long bytesFromServer() {
        return fromServer.get();
    }

    private void relay(Socket from, Socket to, AtomicLong counter) throws IOException {
        to.setTcpNoDelay(true);
        BlockingQueue<Packet> inFlight = new ArrayBlockingQueue<>(64);
        threads.submit(() -> {
            byte[] buffer = new byte[16 << 10];
            long linkFreeAt = System.nanoTime();
            for (int count = 0; count >= 0; count = from.getInputStream().read(buffer)) {
                counter.addAndGet(count);
                linkFreeAt = Math.max(linkFreeAt, System.nanoTime()) + count * NANOS_PER_BYTE;
                inFlight.put(new Packet(Arrays.copyOf(buffer, count), linkFreeAt + ONE_WAY_NANOS));
            }
            to.close();
            return null;
        });
        threads.submit(() -> {
            while (true) {
                Packet packet = inFlight.take();
                LockSupport.parkNanos(slow ? packet.due() - System.nanoTime() : 0);
                to.getOutputStream().write(packet.bytes());
            }
        });
    }

    @Override
    public void close() throws IOException {
        listener.close();
        threads.shutdownNow();
    }
}
