/** Internal: the adapter for SQLite. */
@NullMarked
package io.sluice.bridge.database.sqlite;

import org.jspecify.annotations.NullMarked;
