/** MonoDB's protocol, version 3. Not public API. */
@NullMarked
package io.sluice.monodb;

import org.jspecify.annotations.NullMarked;
