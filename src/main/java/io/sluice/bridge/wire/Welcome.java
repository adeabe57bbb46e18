package io.sluice.bridge.wire;

import io.sluice.oconnector.message.SessionStatus;
import io.sluice.protocol.Product;
import java.util.Set;

/**
 * What a client is told when its login is accepted.
 *
 * @param ignoredOptions the session options that the database has no setting for
 */
public record Welcome(Product product, SessionStatus status, Set<String> ignoredOptions) {}
