/** Internal: rows to the application's objects, and those objects to values. It is the one place that reflects on them. */
@NullMarked
package io.sluice.client.mapping;

import org.jspecify.annotations.NullMarked;
