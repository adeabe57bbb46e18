/** What Spring finds through {@code spring.factories}. Not public API. */
@NullMarked
package io.sluice.spring;

import org.jspecify.annotations.NullMarked;
