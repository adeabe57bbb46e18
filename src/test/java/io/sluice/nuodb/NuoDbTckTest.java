package io.sluice.nuodb;

import io.sluice.testing.Backend;
import io.sluice.testing.DriverKit;

/** Its JDBC side is the vendor's driver, so what one driver writes the other reads. */
class NuoDbTckTest extends DriverKit {
    NuoDbTckTest() {
        super(Backend.NUODB);
    }
}
