package io.sluice.bridge.server;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.memory.OutOfMemory;
import io.sluice.bridge.session.Cancellation;
import io.sluice.bridge.session.ClientSession;
import io.sluice.bridge.session.Ticket;
import io.sluice.bridge.wire.ClientRequest;
import io.sluice.bridge.wire.Refusal;
import io.sluice.bridge.wire.ServerCodec;
import io.sluice.oconnector.message.Codes;
import io.sluice.transport.WireException;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One client's connection. The thread that reads a request also carries it out, so a short query crosses no other thread. If it takes
 * more than a tick of the watchdog or a few pages of rows, a second thread takes over the reading, to hear a cancel or a closed socket,
 * and the first retires when no request is left. Whichever thread is reading when the connection ends releases it.
 */
final class ClientConnection {
    private enum Activity {
        /** A thread waits for the next request, or for the login. */
        READING,
        /** The only thread is carrying out a request, so nobody hears a cancel. */
        WORKING,
        WORKING_AND_READING,
        /** No request is running, and another thread is looking whether the database has ended the session. */
        CHECKING
    }

    private enum Lifetime {
        OPEN,
        CLOSING_WHEN_IDLE,
        /** The client has been told that the bridge is stopping. It is closed once it has been quiet long enough to have heard that. */
        TOLD,
        /** The bridge has sent its last byte, and waits for the client to read up to it and hang up. Closing first could reset the socket. */
        HALF_CLOSED,
        CLOSED
    }

    private static final long QUIET_NANOS = 1_000_000_000;
    private static final AtomicLong IDS = new AtomicLong();

    private final long id = IDS.incrementAndGet();

    private final ClientSocket socket;
    private final Workers workers;
    private final MemoryBudget memory;

    // These change under this object's lock. Those that are volatile are also read without it.
    private Activity activity = Activity.READING;
    private volatile Lifetime lifetime = Lifetime.OPEN;
    private volatile Handshake.@Nullable Accepted client;
    private volatile @Nullable Ticket running;
    private final Backlog backlog;
    private int lastNumber = -1;
    private boolean usedSinceCheck;
    private long lastActive = System.nanoTime();

    /** What a connection needs from its listener. */
    interface Workers extends Executor {
        /** Tells the watchdog that there is something to watch. */
        void requestStarted();

        void outOfMemory(OutOfMemoryError cause);

        void released(ClientConnection connection);
    }

    ClientConnection(ClientSocket socket, Workers workers, MemoryBudget memory) {
        this.socket = socket;
        this.workers = workers;
        this.memory = memory;
        this.backlog = new Backlog(memory);
    }

    void serve(Handshake handshake, Duration loginTimeout) {
        BridgeLog.about(id, () -> logInAndRead(handshake, loginTimeout));
    }

    private void logInAndRead(Handshake handshake, Duration loginTimeout) {
        CompletableFuture<Void> login = new CompletableFuture<>();
        try {
            login.orTimeout(loginTimeout.toMillis(), TimeUnit.MILLISECONDS).exceptionally(late -> {
                BridgeLog.about(
                        id, () -> BridgeLog.warn("Closed " + socket.peer() + ": no login within " + loginTimeout));
                close();
                return null;
            });
            client = handshake.run();
            touch();
        } catch (IOException | RuntimeException | Error failure) {
            logEnd(failure);
        } finally {
            login.complete(null);
            if (client == null) {
                release();
            }
        }
        if (client != null) {
            readRequests();
        }
    }

    private synchronized void touch() {
        lastActive = System.nanoTime();
    }

    /** The watchdog calls this in each tick. Returns whether a request is running. */
    boolean watch() {
        Ticket ticket = running;
        Cancellation request = ticket == null ? null : ticket.cancellation();
        if (request != null && request.isOlderThanOneTick()) {
            startSecondReader(request);
            requireNonNull(client).reply().flushIfStale(workers);
            request.interruptIfDue(this::inBackground);
        }
        return request != null;
    }

    /** Closes the connection if it has been idle since the last call, and its database has ended the session. It may block briefly. */
    void checkIfIdle() {
        BridgeLog.about(id, this::check);
    }

    private void inBackground(Runnable work) {
        workers.execute(() -> BridgeLog.about(id, work));
    }

    private void check() {
        Handshake.Accepted idle = client;
        if (lifetime != Lifetime.OPEN) {
            closeWhenIdle();
        }
        synchronized (this) {
            boolean due = idle != null
                    && activity == Activity.READING
                    && backlog.isEmpty()
                    && !usedSinceCheck
                    && lifetime != Lifetime.CLOSED;
            usedSinceCheck = false;
            if (idle == null || !due) {
                return;
            }
            activity = Activity.CHECKING;
        }
        try {
            idle.reply().rest();
            if (idle.session().hasEnded()) {
                BridgeLog.info("Closed " + socket.peer() + ": the database has ended its session");
                close();
            } else if (idle.session().hasIdledTooLong()) {
                BridgeLog.warn("Closed " + socket.peer() + ": it was idle in a transaction for too long");
                close();
            }
        } finally {
            becomeIdle();
        }
    }

    synchronized void closeWhenIdle() {
        lifetime = lifetime == Lifetime.OPEN ? Lifetime.CLOSING_WHEN_IDLE : lifetime;
        Handshake.Accepted accepted = client;
        if (lifetime == Lifetime.CLOSING_WHEN_IDLE
                && accepted != null
                && accepted.codec().uses(Codes.Extension.STOP_NOTICE)) {
            lifetime = Lifetime.TOLD;
            lastActive = System.nanoTime();
            inBackground(accepted.reply()::sayStopping);
        }
        // A client that has only just logged in may be about to say that it takes the notice.
        boolean mayBeSending = (lifetime == Lifetime.TOLD || (accepted != null && lastNumber < 0))
                && System.nanoTime() - lastActive < QUIET_NANOS;
        if (!mayBeSending
                && running == null
                && backlog.isEmpty()
                && (accepted == null || !accepted.session().hasWorkInHand())) {
            if (lifetime == Lifetime.TOLD) {
                lifetime = Lifetime.HALF_CLOSED;
                socket.endOutput();
            } else if (lifetime != Lifetime.HALF_CLOSED) {
                close();
            }
        }
    }

    /** Any thread may call it. The watchdog then interrupts a request that is running. */
    synchronized void close() {
        lifetime = Lifetime.CLOSED;
        socket.close();
        if (running != null) {
            running.abandon();
        }
        backlog.clear();
        notifyAll();
    }

    private void readRequests() {
        boolean stillReader = true;
        try {
            while (stillReader && lifetime != Lifetime.CLOSED) {
                Handshake.Accepted accepted = requireNonNull(client);
                Ticket next = takeTurn();
                if (next == null) {
                    read(accepted.codec());
                } else {
                    stillReader = work(accepted.session(), next);
                }
            }
        } catch (WireException malformed) {
            logEnd(malformed);
            sayWhy(malformed);
        } catch (IOException | RuntimeException | Error failure) {
            logEnd(failure);
        } finally {
            if (stillReader) {
                release();
            }
        }
    }

    /** Returns the request that this reader is to carry out, if any. A cancel that has arrived is read first. */
    private @Nullable Ticket takeTurn() throws IOException {
        boolean readsFirst;
        synchronized (this) {
            if (activity != Activity.READING || backlog.isEmpty()) {
                return null;
            }
            readsFirst = backlog.startsPipelined() && !backlog.isFull();
        }
        if (readsFirst && socket.hasInput()) {
            return null;
        }
        synchronized (this) {
            running = backlog.take();
            if (running != null) {
                activity = Activity.WORKING;
                workers.requestStarted();
            }
            return running;
        }
    }

    private void read(ServerCodec codec) throws IOException {
        MemoryBudget.Reservation reservation = memory.reservation();
        boolean kept = false;
        try {
            ClientRequest request = codec.read(reservation);
            if (request instanceof ClientRequest.Cancel cancel) {
                requireNonNull(client).session().noteCancel();
                find(cancel.request()).ifPresent(ticket -> ticket.cancel(cancel.result()));
            } else if (request instanceof ClientRequest.Proceed proceed) {
                find(proceed.request()).ifPresent(Ticket::proceed);
            } else {
                kept = enqueue(request, reservation);
            }
        } finally {
            if (!kept) {
                reservation.close();
            }
        }
    }

    private synchronized Optional<Ticket> find(int request) {
        int number = request == ClientRequest.Cancel.LATEST ? lastNumber : request;
        Ticket current = running;
        return Optional.ofNullable(current != null && current.number() == number ? current : backlog.find(number));
    }

    /** Returns false if the request can no longer be answered. */
    private synchronized boolean enqueue(ClientRequest request, MemoryBudget.Reservation reservation) {
        lastNumber = (lastNumber + 1) & Integer.MAX_VALUE;
        Ticket ticket = new Ticket(lastNumber, request, reservation, this::startSecondReader);
        await(() -> lifetime == Lifetime.CLOSED
                || activity == Activity.READING
                || (activity != Activity.CHECKING && backlog.hasRoomFor(ticket)));
        boolean isTaken = lifetime != Lifetime.CLOSED && lifetime != Lifetime.HALF_CLOSED;
        if (isTaken) {
            backlog.add(ticket);
        }
        return isTaken;
    }

    /** Carries out the request and, while another thread reads, those behind it. Returns whether this thread is still the reader. */
    private boolean work(ClientSession session, Ticket first) {
        for (Ticket ticket = first; ; ) {
            perform(session, ticket);
            synchronized (this) {
                Ticket next = activity == Activity.WORKING_AND_READING ? backlog.take() : null;
                if (next == null) {
                    return becomeIdle() == Activity.WORKING;
                }
                running = next;
                ticket = next;
                notifyAll();
            }
        }
    }

    private void perform(ClientSession session, Ticket ticket) {
        boolean usable = false;
        try {
            usable = session.perform(ticket);
        } catch (IOException | RuntimeException | Error failure) {
            logEnd(failure);
        } finally {
            ticket.release();
        }
        // The client must not go on believing in a session that the database has dropped.
        if (!usable) {
            close();
        }
    }

    private synchronized void startSecondReader(Cancellation request) {
        Ticket current = running;
        if (activity == Activity.WORKING && current != null && request.equals(current.cancellation())) {
            inBackground(this::readRequests);
            activity = Activity.WORKING_AND_READING;
        }
    }

    /** Returns what the connection was doing until now. */
    private synchronized Activity becomeIdle() {
        Activity before = activity;
        usedSinceCheck = before != Activity.CHECKING;
        lastActive = usedSinceCheck ? System.nanoTime() : lastActive;
        activity = Activity.READING;
        running = null;
        notifyAll();
        if (lifetime == Lifetime.CLOSING_WHEN_IDLE) {
            closeWhenIdle();
        }
        return before;
    }

    private synchronized void await(BooleanSupplier condition) {
        while (!condition.getAsBoolean()) {
            try {
                wait();
            } catch (InterruptedException interrupted) {
                close();
            }
        }
    }

    private void release() {
        close();
        await(() -> activity == Activity.READING);
        try {
            Handshake.Accepted accepted = client;
            if (accepted != null) {
                accepted.reply().close();
                accepted.session().close();
            }
            socket.release();
        } finally {
            workers.released(this);
        }
    }

    private void sayWhy(WireException malformed) {
        try {
            if (running == null) {
                requireNonNull(client)
                        .session()
                        .refuse(Refusal.ofRequest(
                                "The bridge cannot read the request, and closes the connection: "
                                        + malformed.getMessage(),
                                "08P01"));
                socket.linger();
            }
        } catch (IOException gone) {
            logEnd(gone);
        }
    }

    /** It never throws, since its callers have a connection to clean up. */
    private void logEnd(Throwable failure) {
        try {
            OutOfMemory.rethrowFrom(failure);
            socket.logEnd(failure);
        } catch (OutOfMemoryError full) {
            workers.outOfMemory(full);
        }
    }
}
