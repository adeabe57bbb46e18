/** Internal: the adapter for DuckDB. */
@NullMarked
package io.sluice.bridge.database.duckdb;

import org.jspecify.annotations.NullMarked;
