/** What adapters build on, and the careful adapter for a database of which only JDBC is known. */
@NullMarked
package io.sluice.bridge.database.jdbc;

import org.jspecify.annotations.NullMarked;
