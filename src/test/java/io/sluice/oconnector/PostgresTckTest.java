package io.sluice.oconnector;

import io.sluice.testing.Backend;
import io.sluice.testing.DriverKit;

class PostgresTckTest extends DriverKit {
    PostgresTckTest() {
        super(Backend.POSTGRES);
    }

    /** PostgreSQL has no type named BLOB. */
    @Override
    public String blobType() {
        return "BYTEA";
    }

    /** Nor one named CLOB. */
    @Override
    public String clobType() {
        return "TEXT";
    }
}
