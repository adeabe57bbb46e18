package io.sluice.oconnector.message;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Errors;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOptions.Access;
import io.sluice.text.Quantities;
import io.sluice.transport.WireException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The payload that the extensions give to {@code BeginTransaction} and {@code Configure}. */
public final class OptionsCodec {
    private static final List<IsolationLevel> LEVELS = List.of(
            IsolationLevel.READ_UNCOMMITTED,
            IsolationLevel.READ_COMMITTED,
            IsolationLevel.REPEATABLE_READ,
            IsolationLevel.SERIALIZABLE);

    private static final List<Access> MODES = List.of(Access.DEFAULT, Access.READ_ONLY, Access.READ_WRITE);

    private OptionsCodec() {}

    public static void write(FieldWriter out, TransactionOptions options) {
        out.writeByte(code(options.isolation()));
        out.writeByte(MODES.indexOf(options.access()));
        out.writeVarint(options.lockWaitTimeout() == null ? -1 : millis(options.lockWaitTimeout()));
    }

    /** It rounds up, since zero means no limit. */
    static int millis(Duration lockWait) {
        Quantities.requireTimeout(lockWait);
        return (int) Math.min(Integer.MAX_VALUE, lockWait.plusNanos(999_999).toMillis());
    }

    public static TransactionOptions read(FieldReader in) {
        IsolationLevel isolation = level(in.readByte());
        int mode = in.readByte();
        int millis = in.readVarint();
        return new TransactionOptions(
                isolation,
                mode < MODES.size() ? MODES.get(mode) : Access.READ_ONLY,
                millis < 0 ? null : Duration.ofMillis(millis));
    }

    public static int code(@Nullable IsolationLevel level) {
        if (level != null && !LEVELS.contains(level)) {
            throw Errors.unsupported("o-Connector", "isolation level " + level.asSql());
        }
        return level == null ? 0 : LEVELS.indexOf(level) + 1;
    }

    public static @Nullable IsolationLevel level(int code) {
        return code == 0
                ? null
                : LEVELS.get(WireException.requireWithin(code, LEVELS.size(), "the isolation level") - 1);
    }
}
