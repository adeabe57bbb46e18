/** Internal: what {@code SluiceClient} and {@code SluicePool} are made of. */
@NullMarked
package io.sluice.client;

import org.jspecify.annotations.NullMarked;
