package io.sluice.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceClient;
import io.sluice.bridge.Bridge;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;

class MigrationTest {
    @Test
    void flywayMigratesOverJdbcWhatSluiceThenReads() {
        String jdbcUrl = "jdbc:h2:mem:migrated;DB_CLOSE_DELAY=-1";
        String user = "app";
        String password = "secret";

        Flyway.configure().dataSource(jdbcUrl, user, password).load().migrate();

        try (Bridge bridge = Bridge.builder().port(0).target("shop", jdbcUrl).start()) {
            SluiceClient db = SluiceClient.connect(bridge.nativeUrl().replace("://", "://app:secret@"));
            assertThat(db.sql("select name from customers").one(String.class).block())
                    .isEqualTo("Ann");
        }
    }
}
