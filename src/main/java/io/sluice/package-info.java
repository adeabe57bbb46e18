/** Public API: the entry points. */
@NullMarked
package io.sluice;

import org.jspecify.annotations.NullMarked;
