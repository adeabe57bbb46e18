package io.sluice.testing;

import static io.sluice.testing.Queries.settled;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** Stands between the driver and a server, and spoils what the server sends. */
public final class FaultProxy implements AutoCloseable {
    /** What happens at the offset. */
    public enum Fault {
        CLOSE,
        RESET,
        HALF_CLOSE,
        STALL
    }

    private static final Pattern ADDRESS = Pattern.compile("(?<=[@/])([\\w.-]+):(\\d+)(?=[/?])");

    private final LoopbackServer server;
    private final String url;
    private final AtomicLong delivered = new AtomicLong();
    private final AtomicLong requested = new AtomicLong();
    private final Set<Peer> clients = ConcurrentHashMap.newKeySet();
    private volatile long faultAt = Long.MAX_VALUE;
    private volatile Fault fault = Fault.CLOSE;
    private volatile int chunk = 1 << 14;
    private final ByteArrayOutputStream held = new ByteArrayOutputStream();
    private boolean holding;

    private FaultProxy(String target) {
        Matcher address = ADDRESS.matcher(target);
        assertThat(address.find()).as("the URL has a host and a port").isTrue();
        InetSocketAddress upstream = new InetSocketAddress(address.group(1), Integer.parseInt(address.group(2)));
        server = new LoopbackServer(client -> relay(client, upstream));
        url = address.replaceFirst(server.address());
    }

    public static FaultProxy before(String url) {
        return Guards.closing(new FaultProxy(url));
    }

    public String url() {
        return url;
    }

    /** The bytes that have gone to the driver. */
    public long delivered() {
        return delivered.get();
    }

    /** The bytes that have gone to the server. */
    public long requested() {
        return requested.get();
    }

    public int openSockets() {
        return server.openSockets();
    }

    public void deliverSingleBytes() {
        chunk = 1;
    }

    /** Lets this many more bytes through to the driver. */
    public void failAfter(long bytes, Fault how) {
        fault = how;
        faultAt = delivered.get() + bytes;
    }

    /**
     * Holds the replies back, and lets them through each time that both ends have fallen silent. Returns how often the client had to speak
     * before the work was done.
     */
    public int roundTripsOf(Publisher<?> work) throws IOException {
        long spoken = requested();
        int trips = 0;
        hold(true);
        CompletableFuture<Void> end = Flux.from(work).then().toFuture();
        while (true) {
            settled(() -> 1 + requested() + delivered());
            if (end.isDone()) {
                hold(false);
                end.join();
                return trips;
            }
            trips += requested() > spoken ? 1 : 0;
            spoken = requested();
            hold(true);
        }
    }

    /** Delivers what is held, and says whether to hold what follows. */
    public synchronized void hold(boolean fromNowOn) throws IOException {
        holding = fromNowOn;
        for (Peer client : clients) {
            held.writeTo(client.out);
        }
        held.reset();
    }

    private synchronized boolean isHeld(byte[] bytes, int count) {
        held.write(bytes, 0, holding ? count : 0);
        return holding;
    }

    public void heal() {
        faultAt = Long.MAX_VALUE;
    }

    public void failNow(Fault how) throws IOException {
        for (Peer client : clients) {
            apply(how, client);
        }
    }

    private void relay(Peer client, InetSocketAddress upstream) throws IOException {
        clients.add(client);
        try (Socket socket = new Socket()) {
            socket.setReceiveBufferSize(1 << 16);
            client.socket.setSendBufferSize(1 << 16);
            socket.connect(upstream);
            Peer target = new Peer(socket);
            LoopbackServer.background(() -> deliver(target, client));
            byte[] buffer = new byte[1 << 14];
            for (int count = client.in.read(buffer); count >= 0; count = client.in.read(buffer)) {
                target.out.write(buffer, 0, count);
                requested.addAndGet(count);
            }
        } finally {
            clients.remove(client);
        }
    }

    private boolean deliver(Peer target, Peer client) throws IOException {
        byte[] buffer = new byte[1 << 14];
        try {
            for (int count = target.in.read(buffer); count >= 0; count = target.in.read(buffer)) {
                int allowed = (int) Math.max(0, Math.min(count, faultAt - delivered.get()));
                Fault how = fault;
                delivered.addAndGet(allowed);
                for (int sent = isHeld(buffer, allowed) ? allowed : 0; sent < allowed; sent += chunk) {
                    client.out.write(buffer, sent, Math.min(chunk, allowed - sent));
                }
                if (allowed < count) {
                    apply(how, client);
                    return false;
                }
            }
        } catch (IOException reset) {
            client.socket.close();
        }
        client.socket.close();
        return true;
    }

    private static void apply(Fault how, Peer client) throws IOException {
        if (how == Fault.RESET) {
            client.socket.setSoLinger(true, 0);
        }
        if (how == Fault.HALF_CLOSE) {
            client.socket.shutdownOutput();
        } else if (how != Fault.STALL) {
            client.socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
