/** How values and columns cross JDBC. */
@NullMarked
package io.sluice.bridge.database.value;

import org.jspecify.annotations.NullMarked;
