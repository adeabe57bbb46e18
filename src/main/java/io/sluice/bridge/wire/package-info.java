/** Internal: the two o-Connector dialects, from bytes to requests and from replies to bytes. Knows no JDBC. */
@NullMarked
package io.sluice.bridge.wire;

import org.jspecify.annotations.NullMarked;
