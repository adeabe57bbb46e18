/** Internal: the channel, with TLS, zstd, flow control and the queue of exchanges. Knows no database. */
@NullMarked
package io.sluice.transport;

import org.jspecify.annotations.NullMarked;
