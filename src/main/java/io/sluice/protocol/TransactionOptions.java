package io.sluice.protocol;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.TransactionDefinition;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How a transaction differs from the connection's defaults. Null leaves the default in force. */
public record TransactionOptions(
        @Nullable IsolationLevel isolation,
        boolean readOnly,
        @Nullable Duration lockWaitTimeout) {
    public static final TransactionOptions NONE = new TransactionOptions(null, false, null);

    /** The definition's name is a label for the application, and is not sent. */
    public static TransactionOptions of(TransactionDefinition definition) {
        return new TransactionOptions(
                definition.getAttribute(TransactionDefinition.ISOLATION_LEVEL),
                Boolean.TRUE.equals(definition.getAttribute(TransactionDefinition.READ_ONLY)),
                definition.getAttribute(TransactionDefinition.LOCK_WAIT_TIMEOUT));
    }
}
