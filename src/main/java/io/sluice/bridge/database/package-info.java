/** Internal: what the bridge asks of a database, and how standard JDBC does it. Each product has a package below. */
@NullMarked
package io.sluice.bridge.database;

import org.jspecify.annotations.NullMarked;
