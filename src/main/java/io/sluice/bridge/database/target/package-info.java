/** The databases that clients may ask for, and the adapter that each gets. */
@NullMarked
package io.sluice.bridge.database.target;

import org.jspecify.annotations.NullMarked;
