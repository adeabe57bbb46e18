package io.sluice.r2dbc;

import java.time.Duration;

/** A statement that can have a timeout of its own, which R2DBC has only for a connection. */
public interface TimedStatement {
    void timeout(Duration timeout);
}
