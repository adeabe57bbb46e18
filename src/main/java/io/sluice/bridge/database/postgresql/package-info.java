/** Internal: the adapter for PostgreSQL. */
@NullMarked
package io.sluice.bridge.database.postgresql;

import org.jspecify.annotations.NullMarked;
