/** Internal: the client's side of o-Connector, in its framed and O-Bridge dialects. */
@NullMarked
package io.sluice.oconnector;

import org.jspecify.annotations.NullMarked;
