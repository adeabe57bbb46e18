package io.sluice.bridge;

import io.sluice.transport.ZstdStreams;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** Accepts connections and gives each a thread. JDBC blocks, so a thread is needed anyway, and a short query then crosses no other. */
final class Listener {
    /** Connections beyond the limit that are kept just long enough to be told so. */
    private static final int REFUSED_POLITELY = 64;

    private static final Duration TIME_TO_RELEASE = Duration.ofSeconds(5);

    private final ServerSocket server;
    private final @Nullable SSLContext tls;
    private final boolean needsClientCertificate;
    private final Targets targets;
    private final Limits limits;
    private final Set<Client> clients = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "sluice-bridge");
        thread.setDaemon(true);
        return thread;
    });
    private final Watchdog watchdog = new Watchdog(clients);

    private Listener(
            ServerSocket server,
            @Nullable SSLContext tls,
            boolean needsClientCertificate,
            Targets targets,
            Limits limits) {
        this.server = server;
        this.tls = tls;
        this.needsClientCertificate = needsClientCertificate;
        this.targets = targets;
        this.limits = limits;
    }

    static Listener start(
            InetSocketAddress address,
            @Nullable SSLContext tls,
            boolean needsClientCertificate,
            Targets targets,
            Limits limits)
            throws IOException {
        ZstdStreams.load();
        ServerSocket server = new ServerSocket();
        try {
            server.bind(address, 1024);
        } catch (IOException failure) {
            server.close();
            throw failure;
        }
        if (tls == null && !server.getInetAddress().isLoopbackAddress()) {
            BridgeLog.warn(
                    "Listening beyond loopback without TLS: passwords and data cross the network in the clear. See --tls-cert");
        }
        Listener listener = new Listener(server, tls, needsClientCertificate, targets, limits);
        listener.threads.execute(listener.watchdog::run);
        listener.threads.execute(listener::acceptAll);
        return listener;
    }

    InetSocketAddress address() {
        return new InetSocketAddress(server.getInetAddress(), server.getLocalPort());
    }

    boolean isSecure() {
        return tls != null;
    }

    void stop(Duration grace) {
        try {
            server.close();
        } catch (IOException failure) {
            BridgeLog.warn("The listening socket did not close: " + failure.getMessage());
        }
        clients.forEach(Client::closeWhenIdle);
        awaitNoClients(grace);
        clients.forEach(Client::close);
        awaitNoClients(TIME_TO_RELEASE);
        watchdog.stop();
        threads.shutdown();
    }

    private void acceptAll() {
        while (!server.isClosed()) {
            try {
                accept(server.accept());
            } catch (IOException | OutOfMemoryError failure) {
                if (!server.isClosed()) {
                    BridgeLog.warn("Cannot accept a connection: " + failure.getMessage());
                    // Out of descriptors or threads: trying again at once would only spin.
                    LockSupport.parkNanos(100_000_000);
                }
            }
        }
    }

    private void accept(Socket socket) throws IOException {
        if (clients.size() - REFUSED_POLITELY >= limits.maxConnections()) {
            socket.close();
            return;
        }
        ClientChannel channel = new ClientChannel(socket, tls, needsClientCertificate);
        Client client = new Client(channel, watchdog, threads, this::forget);
        Handshake handshake = new Handshake(channel, targets, limits, clients.size() >= limits.maxConnections());
        clients.add(client);
        try {
            threads.execute(() -> client.serve(handshake, limits.loginTimeout()));
        } catch (RejectedExecutionException | OutOfMemoryError noThread) {
            client.close();
            forget(client);
        }
        if (server.isClosed()) {
            client.close();
        }
    }

    private synchronized void forget(Client client) {
        clients.remove(client);
        notifyAll();
    }

    private synchronized void awaitNoClients(Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        try {
            while (!clients.isEmpty() && deadline - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
