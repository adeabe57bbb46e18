/** PostgreSQL's types and their formats, for both routes. Nothing here knows an event loop. */
@NullMarked
package io.sluice.postgresql.type;

import org.jspecify.annotations.NullMarked;
