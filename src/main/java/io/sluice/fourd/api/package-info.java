/** What 4D offers beyond R2DBC. Public API. */
@NullMarked
package io.sluice.fourd.api;

import org.jspecify.annotations.NullMarked;
