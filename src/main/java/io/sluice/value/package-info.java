/** Internal: conversions between Java types, written once for all protocols. */
@NullMarked
package io.sluice.value;

import org.jspecify.annotations.NullMarked;
