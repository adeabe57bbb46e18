/** 4D's SQL protocol. Not public API. */
@NullMarked
package io.sluice.fourd;

import org.jspecify.annotations.NullMarked;
