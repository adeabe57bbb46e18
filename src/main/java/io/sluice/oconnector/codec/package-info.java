/** Internal: o-Connector's messages and values as bytes, for both dialects and for both the driver and the bridge. */
@NullMarked
package io.sluice.oconnector.codec;

import org.jspecify.annotations.NullMarked;
