/** Internal: the adapter for H2. */
@NullMarked
package io.sluice.bridge.database.h2;

import org.jspecify.annotations.NullMarked;
