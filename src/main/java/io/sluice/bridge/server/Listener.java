package io.sluice.bridge.server;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.session.SessionOpener;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Accepts connections and gives each a thread. JDBC blocks, so a thread is needed anyway, and a short query then crosses no other. */
public final class Listener {
    /** Connections beyond the limit that are kept just long enough to be told so. */
    private static final int REFUSED_POLITELY = 64;

    private static final Duration TIME_TO_RELEASE = Duration.ofSeconds(5);

    private final ServerSocket server;
    private final @Nullable ServerTls tls;
    private final SessionOpener sessions;
    private final Limits limits;
    private final Set<ClientConnection> connections = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "sluice-bridge");
        thread.setDaemon(true);
        return thread;
    });
    private final Watchdog watchdog = new Watchdog(connections, threads);
    private final VitalThreads vital = new VitalThreads();
    private final ClientConnection.Workers workers = new ClientConnection.Workers() {
        @Override
        public void execute(Runnable task) {
            threads.execute(task);
        }

        @Override
        public void requestStarted() {
            watchdog.wake();
        }

        @Override
        public void outOfMemory(OutOfMemoryError cause) {
            vital.outOfMemory(cause);
        }

        @Override
        public void released(ClientConnection connection) {
            forget(connection);
        }
    };

    private Listener(ServerSocket server, @Nullable ServerTls tls, SessionOpener sessions, Limits limits) {
        this.server = server;
        this.tls = tls;
        this.sessions = sessions;
        this.limits = limits;
    }

    public static Listener start(
            InetSocketAddress address, @Nullable ServerTls tls, SessionOpener sessions, Limits limits)
            throws IOException {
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
        Listener listener = new Listener(server, tls, sessions, limits);
        listener.startThreads();
        return listener;
    }

    private void startThreads() {
        // Without those threads no cancel is heard, so clients are better off with a closed socket.
        vital.end().exceptionally(fatal -> {
            closeServer();
            connections.forEach(ClientConnection::close);
            BridgeLog.warn(String.valueOf(fatal.getMessage()));
            return null;
        });
        vital.repeat("watchdog", () -> {
            watchdog.step();
            return true;
        });
        vital.repeat("listener", this::acceptNext);
    }

    public InetSocketAddress address() {
        return new InetSocketAddress(server.getInetAddress(), server.getLocalPort());
    }

    /** Whether its own threads work. */
    public boolean isAlive() {
        return !vital.end().isDone();
    }

    public boolean isStopping() {
        return server.isClosed();
    }

    public boolean isSecure() {
        return tls != null;
    }

    /** It completes once the listener has stopped, and fails if it cannot go on. */
    public CompletionStage<Void> end() {
        return vital.end().minimalCompletionStage();
    }

    public void stop(Duration grace) {
        closeServer();
        connections.forEach(ClientConnection::closeWhenIdle);
        awaitNoConnections(grace);
        connections.forEach(ClientConnection::close);
        awaitNoConnections(TIME_TO_RELEASE);
        vital.stop();
        watchdog.wake();
        threads.shutdown();
    }

    private void closeServer() {
        try {
            server.close();
        } catch (IOException failure) {
            BridgeLog.warn("The listening socket did not close: " + failure.getMessage());
        }
    }

    /** Returns false once the listening socket has closed. */
    private boolean acceptNext() {
        try {
            accept(server.accept());
        } catch (IOException failure) {
            if (!server.isClosed()) {
                BridgeLog.warn("Cannot accept a connection: " + failure.getMessage());
                // The process is out of descriptors, so trying again at once would only spin.
                LockSupport.parkNanos(100_000_000);
            }
        }
        return !server.isClosed();
    }

    private void accept(Socket accepted) throws IOException {
        int others = connections.size();
        if (others - REFUSED_POLITELY >= limits.maxConnections()) {
            accepted.close();
            return;
        }
        ClientSocket socket = new ClientSocket(accepted, tls, limits);
        ClientConnection connection = new ClientConnection(socket, workers, limits.memory());
        Handshake handshake = new Handshake(socket, sessions, limits, () -> others >= limits.maxConnections());
        try {
            connections.add(connection);
            threads.execute(() -> connection.serve(handshake, limits.loginTimeout()));
        } catch (RejectedExecutionException | OutOfMemoryError noThread) {
            connection.close();
            forget(connection);
        }
        if (server.isClosed()) {
            connection.close();
        }
    }

    private synchronized void forget(ClientConnection connection) {
        connections.remove(connection);
        notifyAll();
    }

    private synchronized void awaitNoConnections(Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        try {
            while (!connections.isEmpty() && deadline - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
