package io.sluice.testing;

import io.sluice.bridge.Bridge;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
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

    /** A value as a {@code java.time} type, a string or bytes, rather than as one of JDBC's own. */
    static Object plainValue(ResultSet rows, int index) throws SQLException {
        return switch (rows.getMetaData().getColumnType(index)) {
            case Types.DATE -> rows.getObject(index, LocalDate.class);
            case Types.TIME -> rows.getObject(index, LocalTime.class);
            case Types.TIMESTAMP -> rows.getObject(index, LocalDateTime.class);
            case Types.CLOB -> rows.getString(index);
            case Types.BLOB -> rows.getBytes(index);
            default -> rows.getObject(index);
        };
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
