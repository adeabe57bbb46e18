package io.sluice.bridge.server;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.session.Ticket;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The requests that have been read and have not had their turn. Its connection's lock guards it. */
final class Backlog {
    /** Twice what our driver leaves unanswered, so that its cancels are always read. */
    private static final int MAX_REQUESTS = 512;

    private static final int MAX_BYTES = 2 << 20;
    private static final int TICKET_BYTES = 384;

    private final ArrayDeque<Ticket> tickets = new ArrayDeque<>(1);
    private final MemoryBudget.Reservation memory;
    private long bytes;
    private boolean isOverBudget;

    Backlog(MemoryBudget budget) {
        memory = budget.reservation();
    }

    /** Small requests are within their own allowance, and there may be many. */
    private void charge() {
        isOverBudget = !memory.resizeIfPlenty(3 * bytes + (long) TICKET_BYTES * tickets.size());
    }

    void add(Ticket ticket) {
        tickets.add(ticket);
        bytes += ticket.bytes();
        charge();
    }

    @Nullable
    Ticket take() {
        Ticket next = tickets.poll();
        bytes -= next == null ? 0 : next.bytes();
        charge();
        return next;
    }

    boolean isEmpty() {
        return tickets.isEmpty();
    }

    /** Whether the next to run was sent ahead, so that a cancel for it may have arrived already. */
    boolean startsPipelined() {
        return !tickets.isEmpty() && tickets.getFirst().isPipelined();
    }

    /** A client that does not pipeline has no reason to send a second. */
    boolean hasRoomFor(Ticket ticket) {
        return ticket.isPipelined() ? !isFull() : tickets.isEmpty();
    }

    boolean isFull() {
        return tickets.size() >= MAX_REQUESTS || bytes >= MAX_BYTES || isOverBudget;
    }

    @Nullable
    Ticket find(int number) {
        return tickets.stream()
                .filter(ticket -> ticket.number() == number)
                .findFirst()
                .orElse(null);
    }

    void clear() {
        tickets.forEach(Ticket::release);
        tickets.clear();
        bytes = 0;
        charge();
    }
}
