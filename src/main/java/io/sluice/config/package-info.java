/** Public API: the typed configuration, which URL options feed too. */
@NullMarked
package io.sluice.config;

import org.jspecify.annotations.NullMarked;
