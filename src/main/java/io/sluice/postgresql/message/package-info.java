/** PostgreSQL's messages as bytes, and back. Nothing here knows an event loop. */
@NullMarked
package io.sluice.postgresql.message;

import org.jspecify.annotations.NullMarked;
