package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;

import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOwner;
import io.sluice.protocol.TransactionState;
import org.jspecify.annotations.Nullable;

/** Reads the status at the end of each reply. It passes the transaction's state to its owner, and keeps the facts for any thread to read. */
final class StatusReader {
    private final RowLayouts layouts;
    private volatile @Nullable SessionFacts facts;
    private @Nullable TransactionOwner owner;

    /** The facts are null with a server that reports nothing. The layouts are told when the session's zone changes. */
    StatusReader(@Nullable SessionFacts atLogin, RowLayouts layouts) {
        this.facts = atLogin;
        this.layouts = layouts;
    }

    void reportTo(TransactionOwner given) {
        owner = given;
    }

    boolean isReported() {
        return facts != null;
    }

    @Nullable
    SessionFacts facts() {
        return facts;
    }

    /** Takes the status from the end of a reply's last message. */
    void read(FieldReader payload) {
        if (isReported()) {
            requireNonNull(owner).report(follow(payload));
        }
    }

    /** Takes the facts that a statement in the middle of a script has changed. */
    void readFacts(FieldReader payload) {
        if (isReported()) {
            follow(payload);
        }
    }

    private TransactionState follow(FieldReader payload) {
        SessionStatus status = SessionStatus.read(payload, facts);
        layouts.setZone(status.facts().zone());
        facts = status.facts();
        return status.transaction();
    }

    boolean hasDeferredBegin() {
        return owner != null && owner.hasDeferredBegin();
    }

    @Nullable
    TransactionOptions takeBegin() {
        return owner == null ? null : owner.takeBegin();
    }
}
