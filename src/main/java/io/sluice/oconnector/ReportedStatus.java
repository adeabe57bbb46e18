package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import org.jspecify.annotations.Nullable;

/**
 * What the bridge last said of the session, together with a begin that it has yet to hear of. It changes only on the event loop, and any
 * thread may read it. With a server that reports nothing it stays empty.
 */
final class ReportedStatus {
    private final RowLayouts layouts;
    private volatile @Nullable SessionStatus status;
    /** The begin that will travel with the next request. */
    private volatile @Nullable TransactionOptions pendingBegin;

    /** The layouts are told when the session's zone changes. */
    ReportedStatus(@Nullable SessionStatus atLogin, RowLayouts layouts) {
        this.status = atLogin;
        this.layouts = layouts;
    }

    boolean isReported() {
        return status != null;
    }

    @Nullable
    SessionFacts facts() {
        SessionStatus known = status;
        return known == null ? null : known.facts();
    }

    @Nullable
    TransactionState transaction() {
        SessionStatus known = status;
        return known == null
                ? null
                : pendingBegin != null && !known.transaction().isOpen() ? TransactionState.OPEN : known.transaction();
    }

    /** Takes the status from the end of a reply's last message. */
    void read(FieldReader payload) {
        SessionStatus previous = status;
        if (previous != null) {
            follow(SessionStatus.read(payload, previous));
        }
    }

    /** Takes the facts that a statement in the middle of a script has changed. */
    void readFacts(FieldReader payload) {
        SessionStatus previous = status;
        if (previous != null) {
            follow(new SessionStatus(
                    previous.transaction(),
                    SessionStatus.read(payload, previous).facts()));
        }
    }

    private void follow(SessionStatus next) {
        layouts.setZone(next.facts().zone());
        status = next;
    }

    void beginWithNext(TransactionOptions options) {
        pendingBegin = requireNonNullElse(pendingBegin, options);
    }

    /** Returns the begin that is to travel with the request being sent, if any. Until the reply says otherwise, its transaction counts as open. */
    @Nullable
    TransactionOptions takeBegin() {
        TransactionOptions begin = pendingBegin;
        if (begin != null) {
            status = new SessionStatus(requireNonNull(transaction()), requireNonNull(facts()));
            pendingBegin = null;
        }
        return begin;
    }

    /** Forgets a begin that has not been sent. Returns whether that was all there was of the transaction. */
    boolean dropBegin() {
        boolean unheardOf = pendingBegin != null && requireNonNull(status).transaction() == TransactionState.IDLE;
        pendingBegin = null;
        return unheardOf;
    }
}
