/** Internal: the seam between the engine and a wire protocol. */
@NullMarked
package io.sluice.protocol;

import org.jspecify.annotations.NullMarked;
