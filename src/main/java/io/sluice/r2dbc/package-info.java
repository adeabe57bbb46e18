/** Internal: the R2DBC interfaces over any protocol. Knows no wire format. */
@NullMarked
package io.sluice.r2dbc;

import org.jspecify.annotations.NullMarked;
