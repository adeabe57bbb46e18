/** PostgreSQL's own protocol: login, statements, portals, cancelling and COPY. */
@NullMarked
package io.sluice.postgresql;

import org.jspecify.annotations.NullMarked;
