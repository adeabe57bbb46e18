/** Internal: the bridge's log. */
@NullMarked
package io.sluice.bridge.log;

import org.jspecify.annotations.NullMarked;
