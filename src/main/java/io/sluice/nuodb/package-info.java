/** NuoDB's SQL protocol. Not public API. */
@NullMarked
package io.sluice.nuodb;

import org.jspecify.annotations.NullMarked;
