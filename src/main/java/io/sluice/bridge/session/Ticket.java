package io.sluice.bridge.session;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.ClientRequest;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Conditions;
import java.io.InterruptedIOException;
import java.util.function.Consumer;

/** A request from its arrival to its end. The thread that reads cancels, the worker and the watchdog all use it. */
public final class Ticket {
    private enum State {
        WAITING,
        /** Still waiting, and the client has said that it has caught up. */
        CLEARED_TO_START,
        STARTED,
        /** Cancelled before its start, so it will not run. */
        WITHDRAWN
    }

    final ClientRequest request;
    final Conditions conditions;
    private final int number;
    private final int bytes;
    private final Cancellation cancellation;
    private final MemoryBudget.Reservation memory;
    private State state;

    /** The listener is told when somebody must read the socket while this request has its turn. */
    public Ticket(
            int number, ClientRequest given, MemoryBudget.Reservation memory, Consumer<Cancellation> needsReader) {
        this.number = number;
        this.memory = memory;
        this.cancellation = new Cancellation(needsReader);
        ClientRequest.Conditional conditional = given instanceof ClientRequest.Conditional wrapper ? wrapper : null;
        request = conditional == null ? given : conditional.request();
        conditions = conditional == null ? Conditions.NONE : conditional.conditions();
        bytes = conditional == null ? 0 : conditional.bytes();
        state = isPipelined() ? State.WAITING : State.STARTED;
    }

    public int number() {
        return number;
    }

    public int bytes() {
        return bytes;
    }

    public Cancellation cancellation() {
        return cancellation;
    }

    /** Whether it was sent before the request before it had been answered. */
    public boolean isPipelined() {
        return conditions.order() != Conditions.Order.IN_TURN;
    }

    public void cancel(int what) {
        if (!withdraw() && what != Codes.Stop.ONLY_IF_WAITING) {
            cancellation.cancel(what);
        }
    }

    /** The client is gone. */
    public void abandon() {
        withdraw();
        cancellation.abandon();
    }

    public synchronized void proceed() {
        state = state == State.WAITING ? State.CLEARED_TO_START : state;
        notifyAll();
    }

    public void release() {
        memory.close();
    }

    synchronized void awaitClearance() throws InterruptedIOException {
        try {
            while (state == State.WAITING) {
                wait();
            }
        } catch (InterruptedException stopped) {
            throw new InterruptedIOException();
        }
    }

    /** Returns false if it was withdrawn. */
    synchronized boolean start() {
        state = state == State.WITHDRAWN ? state : State.STARTED;
        return state == State.STARTED;
    }

    /** Returns false if it is too late. */
    private synchronized boolean withdraw() {
        state = state == State.STARTED ? state : State.WITHDRAWN;
        notifyAll();
        return state == State.WITHDRAWN;
    }
}
