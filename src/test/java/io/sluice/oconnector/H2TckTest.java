package io.sluice.oconnector;

import io.sluice.testing.Backend;
import io.sluice.testing.DriverKit;

class H2TckTest extends DriverKit {
    H2TckTest() {
        super(Backend.H2);
    }
}
