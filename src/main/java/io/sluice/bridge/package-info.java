/** Public API: the o-Connector server over JDBC. Nothing in the driver knows it. */
@NullMarked
package io.sluice.bridge;

import org.jspecify.annotations.NullMarked;
