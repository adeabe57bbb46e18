/** Internal: the memory that the connections of a bridge share. */
@NullMarked
package io.sluice.bridge.memory;

import org.jspecify.annotations.NullMarked;
