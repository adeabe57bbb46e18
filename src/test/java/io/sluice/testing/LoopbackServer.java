package io.sluice.testing;

import static io.sluice.testing.Queries.done;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Mono;

/** Accepts connections on a free loopback port, and runs a conversation on a thread for each. */
public final class LoopbackServer implements AutoCloseable {
    /** What the server does with one connection. */
    @FunctionalInterface
    public interface Conversation {
        void run(Peer peer) throws Exception;
    }

    private final ServerSocket listener;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final AtomicInteger accepted = new AtomicInteger();
    private final CompletableFuture<Void> firstEnd = new CompletableFuture<>();

    public LoopbackServer(Conversation conversation) {
        this(javax.net.ServerSocketFactory.getDefault(), conversation);
    }

    public LoopbackServer(javax.net.ServerSocketFactory factory, Conversation conversation) {
        try {
            listener = factory.createServerSocket(0, 1024, InetAddress.getLoopbackAddress());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        background(() -> {
            while (!listener.isClosed()) {
                Socket socket = listener.accept();
                sockets.add(socket);
                accepted.incrementAndGet();
                background(() -> converse(socket, conversation));
            }
            return null;
        });
    }

    /** A server that is closed when the test ends. */
    public static LoopbackServer scripted(Conversation conversation) {
        return Guards.closing(new LoopbackServer(conversation));
    }

    public static void background(Callable<?> work) {
        Thread thread = new Thread(new FutureTask<>(work), "test-server");
        thread.setDaemon(true);
        thread.start();
    }

    private boolean converse(Socket socket, Conversation conversation) {
        try (socket) {
            conversation.run(new Peer(socket));
            return firstEnd.complete(null);
        } catch (Exception | AssertionError failure) {
            return firstEnd.completeExceptionally(failure);
        } finally {
            sockets.remove(socket);
        }
    }

    public int port() {
        return listener.getLocalPort();
    }

    public String address() {
        return "127.0.0.1:" + port();
    }

    public int accepted() {
        return accepted.get();
    }

    public int openSockets() {
        return sockets.size();
    }

    /** Waits for the first conversation to end, and throws what it threw. */
    public void verify() {
        done(Mono.fromFuture(firstEnd));
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
