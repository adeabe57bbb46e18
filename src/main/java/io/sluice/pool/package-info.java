/** Lends connections so that no cancel can lose one or share one. */
@NullMarked
package io.sluice.pool;

import org.jspecify.annotations.NullMarked;
