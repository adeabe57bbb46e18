package io.sluice.protocol;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.TransactionDefinition;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How a transaction differs from the connection's defaults. Null leaves the default in force. */
public record TransactionOptions(
        @Nullable IsolationLevel isolation,
        Access access,
        @Nullable Duration lockWaitTimeout) {
    public static final TransactionOptions NONE = new TransactionOptions(null, Access.DEFAULT, null);

    public enum Access {
        DEFAULT,
        READ_ONLY,
        /** It overrides a session that is read-only by default. A server that cannot write at all does not refuse it, since Spring always asks. */
        READ_WRITE
    }

    /** The definition's name is a label for the application, and is not sent. */
    public static TransactionOptions of(TransactionDefinition definition) {
        Boolean readOnly = definition.getAttribute(TransactionDefinition.READ_ONLY);
        return new TransactionOptions(
                definition.getAttribute(TransactionDefinition.ISOLATION_LEVEL),
                readOnly == null ? Access.DEFAULT : readOnly ? Access.READ_ONLY : Access.READ_WRITE,
                definition.getAttribute(TransactionDefinition.LOCK_WAIT_TIMEOUT));
    }

    public boolean readOnly() {
        return access == Access.READ_ONLY;
    }

    /** Whether it asks for nothing that a database could refuse. */
    public boolean isPlain() {
        return isolation == null && !readOnly() && lockWaitTimeout == null;
    }

    public TransactionOptions with(@Nullable IsolationLevel level) {
        return new TransactionOptions(level, access, lockWaitTimeout);
    }

    public TransactionOptions with(Access mode) {
        return new TransactionOptions(isolation, mode, lockWaitTimeout);
    }

    public TransactionOptions withLockWait(@Nullable Duration timeout) {
        return new TransactionOptions(isolation, access, timeout);
    }
}
