/** Internal: the adapter for Oracle. */
@NullMarked
package io.sluice.bridge.database.oracle;

import org.jspecify.annotations.NullMarked;
