/** The codes and payloads of o-Connector's messages, which the driver and the bridge share. */
@NullMarked
package io.sluice.oconnector.message;

import org.jspecify.annotations.NullMarked;
