package io.sluice.oconnector.message;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Syntax;
import io.sluice.transport.WireException;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The end of a reply's last message: the transaction's state and, whenever they have changed, the facts of the session. */
public record SessionStatus(TransactionState transaction, SessionFacts facts) {
    private static final int HAS_FACTS = 0x80;
    private static final List<TransactionState> STATES = List.of(
            TransactionState.IDLE,
            TransactionState.OPEN,
            TransactionState.FAILED,
            TransactionState.MANUAL,
            TransactionState.ROLLED_BACK);

    /** Reads a status, given the facts of the one before if there was one. */
    public static SessionStatus read(FieldReader in, @Nullable SessionFacts previous) {
        int head = in.readByte();
        TransactionState state = STATES.get(
                WireException.requireWithin(head & ~HAS_FACTS, STATES.size() - 1, "the transaction's state"));
        if ((head & HAS_FACTS) != 0) {
            return new SessionStatus(
                    state,
                    new SessionFacts(
                            Syntax.ofBits(in.readVarint()), OptionsCodec.level(in.readByte()), zone(in.readString())));
        }
        if (previous == null) {
            throw new WireException("the first status has no facts");
        }
        return new SessionStatus(state, previous);
    }

    /** Writes the status for a client that has had the given one, or none. */
    public void write(FieldWriter out, @Nullable SessionStatus previous) {
        boolean changed = previous == null || !previous.facts.equals(facts);
        out.writeByte(STATES.indexOf(transaction) | (changed ? HAS_FACTS : 0));
        if (changed) {
            out.writeVarint(facts.syntax().bits());
            out.writeByte(OptionsCodec.code(facts.isolation()));
            out.writeString(facts.zone() == null ? "" : facts.zone().getId());
        }
    }

    private static @Nullable ZoneId zone(String id) {
        try {
            return id.isEmpty() ? null : ZoneId.of(id);
        } catch (DateTimeException unknownHere) {
            return null;
        }
    }
}
