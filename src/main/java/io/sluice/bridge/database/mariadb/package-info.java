/** Internal: the adapter for MariaDB and MySQL. */
@NullMarked
package io.sluice.bridge.database.mariadb;

import org.jspecify.annotations.NullMarked;
