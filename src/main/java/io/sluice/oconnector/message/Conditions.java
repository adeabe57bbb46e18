package io.sluice.oconnector.message;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.TransactionOptions;
import io.sluice.transport.WireException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a pipelining client says of the request that follows.
 *
 * @param begin the transaction to begin first, unless one is open
 */
public record Conditions(Order order, @Nullable TransactionOptions begin) {
    public static final Conditions NONE = new Conditions(Order.IN_TURN, null);

    private static final int HAS_BEGIN = 0x80;
    private static final List<Order> ORDERS = List.of(Order.IN_TURN, Order.AHEAD, Order.CHAINED);

    public enum Order {
        /** All earlier requests had been answered when it was sent. */
        IN_TURN,
        /** It was sent ahead, and has nothing to do with the request before it. */
        AHEAD,
        /** It runs only if the request before it has run and not failed. */
        CHAINED
    }

    public static Conditions read(FieldReader in) {
        int head = in.readByte();
        return new Conditions(
                ORDERS.get(WireException.requireWithin(head & ~HAS_BEGIN, ORDERS.size() - 1, "the order of a request")),
                (head & HAS_BEGIN) == 0 ? null : OptionsCodec.read(in));
    }

    public void write(FieldWriter out) {
        out.writeByte(ORDERS.indexOf(order) | (begin == null ? 0 : HAS_BEGIN));
        if (begin != null) {
            OptionsCodec.write(out, begin);
        }
    }
}
