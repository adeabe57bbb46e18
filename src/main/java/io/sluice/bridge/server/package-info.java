/** Internal: sockets, TLS, logins, threads and limits. Knows no SQL. */
@NullMarked
package io.sluice.bridge.server;

import org.jspecify.annotations.NullMarked;
