/** Internal: what a bridge counts about itself, and how that reaches Micrometer. */
@NullMarked
package io.sluice.bridge.monitor;

import org.jspecify.annotations.NullMarked;
