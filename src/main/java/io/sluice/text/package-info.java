/** Text as people type and save it: URLs, quantities and files. Not public API. */
@NullMarked
package io.sluice.text;

import org.jspecify.annotations.NullMarked;
