/** Internal: the HTTP port for probes, metrics and the list of sessions. */
@NullMarked
package io.sluice.bridge.admin;

import org.jspecify.annotations.NullMarked;
