/** {@code suspend} functions and {@code Flow} over the client, written in Kotlin. Public API. */
@NullMarked
package io.sluice.kotlin;

import org.jspecify.annotations.NullMarked;
