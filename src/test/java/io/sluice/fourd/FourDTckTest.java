package io.sluice.fourd;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.sluice.testing.Backend;
import io.sluice.testing.DriverKit;
import org.junit.jupiter.api.Test;

class FourDTckTest extends DriverKit {
    FourDTckTest() {
        super(Backend.FOURD);
    }

    /** 4D's protocol has no generated keys. */
    @Test
    @Override
    public void returnGeneratedValues() {
        assertFails(connect(getConnectionFactory())
                        .createStatement("INSERT INTO test VALUES (1)")
                        .returnGeneratedValues("id")
                        .execute())
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("generated keys");
    }

    /** Nor savepoints. */
    @Test
    @Override
    public void savePoint() {
        assertFails(connect(getConnectionFactory()).createSavepoint("a"))
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("savepoints");
    }

    /** So asking for one starts no transaction. */
    @Test
    @Override
    public void savePointStartsTransaction() {
        Connection connection = connect(getConnectionFactory());

        assertFails(connection.createSavepoint("a"));
        assertThat(connection.isAutoCommit()).isTrue();
    }
}
