/** Internal: the provider of {@code r2dbc:bridge:} URLs, which runs a bridge inside the application. */
@NullMarked
package io.sluice.bridge.embedded;

import org.jspecify.annotations.NullMarked;
