/** Runs of rows, their columns, and the readers of their values. */
@NullMarked
package io.sluice.protocol.row;

import org.jspecify.annotations.NullMarked;
