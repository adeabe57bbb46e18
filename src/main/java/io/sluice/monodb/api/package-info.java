/** MonoDB's own value types and commands. Public API. */
@NullMarked
package io.sluice.monodb.api;

import org.jspecify.annotations.NullMarked;
