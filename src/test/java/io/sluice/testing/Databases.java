package io.sluice.testing;

import io.sluice.bridge.Bridge;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The databases that all tests share, each started on first use, and a bridge before each. */
public final class Databases {
    public static final String USER = "tester";
    public static final String PASSWORD = "s3cret-pw";
    public static final String H2_URL = "jdbc:h2:mem:tests;MODE=Oracle;DB_CLOSE_DELAY=-1";
    private static final AtomicInteger NAMES = new AtomicInteger();

    private Databases() {}

    public static String uniqueName() {
        return "t" + ProcessHandle.current().pid() + "_" + NAMES.incrementAndGet();
    }

    public static JdbcTemplate jdbc(String url) {
        return new JdbcTemplate(new DriverManagerDataSource(url, USER, PASSWORD));
    }

    public static String withLogin(String url) {
        return url.replace("://", "://" + USER + ":" + PASSWORD + "@");
    }

    public static String h2Bridge() {
        return withLogin(H2.BRIDGE.url());
    }

    public static String postgresBridge() {
        return withLogin(Postgres.BRIDGE.url());
    }

    public static String postgresUrl() {
        return Postgres.URL;
    }

    private static final class H2 {
        static final Bridge BRIDGE = Bridge.builder().target("h2", H2_URL).start();

        static {
            jdbc(H2_URL).execute("select 1");
        }
    }

    private static final class Postgres {
        static final String URL = start();
        static final Bridge BRIDGE = Bridge.builder().target("pg", URL).start();

        private static String start() {
            try {
                EmbeddedPostgres server = EmbeddedPostgres.builder()
                        .setLocaleConfig("locale", "C")
                        .setPGStartupWait(Duration.ofSeconds(60))
                        .start();
                new JdbcTemplate(server.getPostgresDatabase())
                        .execute("create role " + USER + " superuser login password '" + PASSWORD + "'");
                return "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres";
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
    }
}
