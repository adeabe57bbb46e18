package io.sluice.bridge.session;

import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.oconnector.message.Conditions;
import java.io.IOException;

/** Decides whether a request of a pipelining client runs. */
final class Admission {
    private final ReplyWriter reply;
    private long statementBegunAt;
    private boolean clientIsBehind;
    private boolean chainIsBroken;

    Admission(ReplyWriter reply) {
        this.reply = reply;
    }

    /**
     * After a long reply this waits until the client has read it. A client that stalls withdraws the statements behind it, and can then
     * be sure that they have not run.
     */
    boolean admits(Ticket ticket) throws IOException {
        Conditions.Order order = ticket.conditions.order();
        if (order == Conditions.Order.CHAINED) {
            chainIsBroken |= !ticket.start();
            return !chainIsBroken;
        }
        clientIsBehind = order == Conditions.Order.AHEAD
                && (clientIsBehind || reply.bytesSent() - statementBegunAt > reply.longReply());
        if (clientIsBehind) {
            reply.waiting();
            ticket.cancellation().announceLongResult();
            ticket.awaitClearance();
        }
        chainIsBroken = !ticket.start();
        clientIsBehind &= chainIsBroken;
        statementBegunAt = reply.bytesSent();
        return !chainIsBroken;
    }

    /** Says that the request has failed, other than by a cancel. */
    void breakChain() {
        chainIsBroken = true;
    }
}
