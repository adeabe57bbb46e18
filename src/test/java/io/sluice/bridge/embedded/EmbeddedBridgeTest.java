package io.sluice.bridge.embedded;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Closeable;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.SluiceClient;
import io.sluice.SluicePool;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import java.io.File;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

class EmbeddedBridgeTest {
    private static ConnectionFactory open(String url) {
        ConnectionFactory factory = ConnectionFactories.get(url);
        Guards.<AutoCloseable>closing(() -> done(((Closeable) factory).close()));
        return factory;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "?jdbcUrl=jdbc:duckdb:", "?jdbcUrl=jdbc:sqlite::memory:", "?jdbcUrl=jdbc:h2:mem:"})
    void oneNameIsOneDatabaseUntilItsLastUserCloses(String database) {
        String url = "r2dbc:bridge:///" + Databases.uniqueName() + database;
        ConnectionFactory first = open(url);
        ConnectionFactory second = open(url);
        done(SluiceClient.of(first)
                .sql("create table t (n bigint); insert into t values (7)")
                .update());
        done(((Closeable) first).close());

        assertThat(row(connect(second), "select n from t").get(0)).isEqualTo(7L);
        done(((Closeable) second).close());
        assertFails(rows(connect(open(url)), "select n from t")).isInstanceOf(R2dbcBadGrammarException.class);
    }

    @Test
    void itWorksBehindAPoolAndKnowsItsDialect(@TempDir Path directory) {
        String name = Databases.uniqueName();
        String url = "bridge:///" + name + "?jdbcUrl=jdbc:duckdb:" + directory.resolve("sales.db");
        SluicePool pool = SluicePool.of("r2dbc:pool:" + url + "&initialSize=1");
        Guards.<AutoCloseable>closing(() -> done(Flux.concat(pool.close(), ((Closeable) pool.unwrap()).close())));

        assertThat(done(SluiceClient.of(pool)
                        .sql("select * from range(9000000000000)")
                        .first(Object.class)))
                .isEqualTo(0L);
        assertThat(pool.getMetadata().getName()).isEqualTo("DuckDB");
        assertThatThrownBy(() -> open("r2dbc:bridge:///" + name + "?jdbcUrl=jdbc:duckdb:"))
                .hasMessageContaining("another database");
    }

    @Test
    void nobodyElseCanLogIn() throws SQLException {
        SharedBridge bridge = SharedBridge.open(Databases.uniqueName(), "jdbc:duckdb:", "", "");

        assertFails(ConnectionFactories.get(bridge.address()
                                .mutate()
                                .option(ConnectionFactoryOptions.PASSWORD, "")
                                .build())
                        .create())
                .isInstanceOf(R2dbcPermissionDeniedException.class);
        bridge.release();
    }

    /** The JVM ends by itself, and has nothing optional on its class path but H2. */
    @Test
    void aMissingDriverIsNamedAndNothingKeepsTheJvmAlive() throws Exception {
        String lean = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .filter(entry -> entry.matches(
                                ".*(classes|/main|/test|reactor-|reactive-streams-1|netty|zstd|r2dbc-spi-1|h2-)[^/]*")
                        && !entry.matches(".*(reactor-test|reactor-pool).*"))
                .collect(Collectors.joining(File.pathSeparator));
        Process application = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        lean,
                        Application.class.getName())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        Guards.<AutoCloseable>closing(application::destroyForcibly);

        assertThat(new String(application.getInputStream().readAllBytes(), UTF_8))
                .contains("answer 42", "org.duckdb:duckdb_jdbc");
        assertThat(application.waitFor()).isZero();
    }

    @Test
    void aMisspeltJdbcUrlIsRefused() {
        assertThatThrownBy(() -> SluiceClient.connect("r2dbc:bridge:///misspelt?jdbcURL=jdbc:sqlite::memory:"))
                .hasMessageContaining("Did you mean jdbcUrl?");
    }

    static final class Application {
        public static void main(String[] arguments) {
            System.out.println("answer "
                    + SluiceClient.connect("r2dbc:bridge:///a")
                            .sql("select 42")
                            .one(Integer.class)
                            .block());
            try {
                SluiceClient.connect("r2dbc:bridge:///b?jdbcUrl=jdbc:duckdb:");
            } catch (IllegalArgumentException missing) {
                System.out.println(missing.getMessage());
            }
        }
    }

    @Test
    void namesInBracketsAreNamesWhereH2TakesThemSo() {
        Connection connection = connect("r2dbc:bridge:///brackets?jdbcUrl=jdbc:h2:mem:brackets%3BMODE%3DMSSQLServer");
        assertThat(row(connection, "select 7 as [a;:b'c]").get("a;:b'c", Integer.class))
                .isEqualTo(7);
    }
}
