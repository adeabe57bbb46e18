/** Internal: carries out a request, with its scripts, cursors and transactions. Knows no socket and no product's name. */
@NullMarked
package io.sluice.bridge.session;

import org.jspecify.annotations.NullMarked;
