package io.sluice.bridge;

import io.sluice.oconnector.codec.Codes;
import io.sluice.transport.WireException;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * One connection. The thread that reads a request also carries it out. If that takes more than a tick of the watchdog or a few pages of rows, a second
 * thread takes over the reading, to hear a cancel or a closed socket, and the first retires when its request is done. Whichever
 * thread is reading when the connection ends releases it.
 */
final class Client {
    private final ClientChannel channel;
    private final Watchdog watchdog;
    private final Executor threads;
    private final Consumer<Client> onGone;
    private @Nullable Loop loop;
    private volatile @Nullable Job running;
    private boolean handedOver;
    private boolean closeWhenIdle;
    private volatile boolean closed;

    Client(ClientChannel channel, Watchdog watchdog, Executor threads, Consumer<Client> onGone) {
        this.threads = threads;
        this.channel = channel;
        this.watchdog = watchdog;
        this.onGone = onGone;
    }

    void serve(Handshake handshake, Duration loginTimeout) {
        CompletableFuture<Void> login = new CompletableFuture<>();
        login.orTimeout(loginTimeout.toMillis(), TimeUnit.MILLISECONDS).exceptionally(late -> {
            BridgeLog.warn("Closed " + channel.peer() + ": no login within " + loginTimeout);
            close();
            return null;
        });
        Handshake.Accepted accepted = null;
        try {
            accepted = handshake.run();
        } catch (IOException | RuntimeException | Error failure) {
            logEnd(failure);
        }
        login.complete(null);
        if (accepted == null) {
            release();
            return;
        }
        Loop requests = new Loop(accepted.dialect(), accepted.session(), new Reply(channel, accepted.dialect()));
        synchronized (this) {
            loop = requests;
        }
        requests.read();
    }

    /** The watchdog's look. Returns whether a request is running. */
    boolean watch() {
        Job job = running;
        if (job == null) {
            return false;
        }
        if (job.isOlderThanOneTick()) {
            synchronized (this) {
                if (job.equals(running) && loop != null) {
                    handOver(job);
                    loop.reply.flushIfStale(threads);
                    job.interruptIfDue(threads);
                }
            }
        }
        return true;
    }

    private synchronized void handOver(Job job) {
        if (!handedOver && job.equals(running) && loop != null) {
            threads.execute(loop::read);
            handedOver = true;
        }
    }

    synchronized void closeWhenIdle() {
        closeWhenIdle = true;
        if (running == null && (loop == null || !loop.session.transactions().isOpen())) {
            close();
        }
    }

    /** Any thread. */
    void close() {
        closed = true;
        channel.close();
        Job job = running;
        if (job != null) {
            job.abandon();
        }
    }

    /** Returns false if the connection has closed. */
    private synchronized boolean begin(Job job) {
        awaitIdle();
        if (closed) {
            return false;
        }
        running = job;
        handedOver = false;
        watchdog.wake();
        return true;
    }

    /** Returns whether this thread is still the reader. */
    private synchronized boolean finish() {
        running = null;
        notifyAll();
        if (closeWhenIdle) {
            closeWhenIdle();
        }
        return !handedOver;
    }

    private synchronized void awaitIdle() {
        while (running != null) {
            try {
                wait();
            } catch (InterruptedException interrupted) {
                close();
            }
        }
    }

    private void release() {
        close();
        awaitIdle();
        try {
            if (loop != null) {
                loop.reply.close();
                loop.session.close();
            }
            channel.release();
        } finally {
            onGone.accept(this);
        }
    }

    /** A client that just goes away is no failure. */
    private void logEnd(Throwable failure) {
        if (!closed
                && !(failure instanceof EOFException
                        || failure instanceof SocketException
                        || failure instanceof SocketTimeoutException)) {
            boolean safeToQuote = failure instanceof WireException || failure instanceof SSLException;
            BridgeLog.warn("Closed " + channel.peer() + ": "
                    + (safeToQuote
                            ? BridgeLog.printable(String.valueOf(failure.getMessage()))
                            : failure.getClass().getName()));
        }
    }

    /** The requests after the login. */
    private final class Loop {
        private final Dialect dialect;
        private final JdbcSession session;
        private final Reply reply;

        Loop(Dialect dialect, JdbcSession session, Reply reply) {
            this.dialect = dialect;
            this.session = session;
            this.reply = reply;
        }

        void read() {
            try {
                while (!closed) {
                    ClientRequest request = dialect.read();
                    Job job = running;
                    if (request instanceof ClientRequest.Cancel cancel) {
                        if (job != null) {
                            job.cancel(cancel.result());
                        }
                    } else if (!perform(request)) {
                        return;
                    }
                }
            } catch (WireException malformed) {
                logEnd(malformed);
                sayWhy(malformed);
            } catch (IOException | RuntimeException | Error failure) {
                logEnd(failure);
            }
            release();
        }

        /** Returns whether this thread is still the reader. */
        private boolean perform(ClientRequest request) {
            Job job = new Job(Client.this::handOver);
            if (!begin(job)) {
                return true;
            }
            try {
                answer(request, job);
            } catch (IOException | RuntimeException | Error failure) {
                logEnd(failure);
                close();
            }
            return finish();
        }

        private void answer(ClientRequest request, Job job) throws IOException {
            try {
                session.perform(request, job, reply);
                reply.finish();
            } catch (SQLException failure) {
                boolean cancelled = job.isCancelled() && session.isCancellation(failure);
                if (!cancelled) {
                    BridgeLog.info("Request failed for " + channel.peer() + ": " + BridgeLog.codes(failure));
                }
                reply.error(cancelled ? Codes.Fault.CANCELLED : Codes.Fault.STATEMENT_FAILED, failure);
                // The client must not go on believing in a connection that the database has dropped.
                if (session.isLost()) {
                    close();
                }
            }
        }

        private void sayWhy(WireException malformed) {
            try {
                if (running == null) {
                    reply.error(
                            Codes.Fault.STATEMENT_FAILED,
                            new SQLException(
                                    "The bridge cannot read the request, and closes the connection: "
                                            + malformed.getMessage(),
                                    "08P01"));
                    channel.linger();
                }
            } catch (IOException gone) {
                logEnd(gone);
            }
        }
    }
}
