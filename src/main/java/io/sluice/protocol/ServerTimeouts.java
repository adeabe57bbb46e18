package io.sluice.protocol;

import java.time.Duration;

/** A session whose server must keep the statement timeout itself, since it cannot be interrupted. */
public interface ServerTimeouts {
    void setStatementTimeout(Duration timeout);
}
