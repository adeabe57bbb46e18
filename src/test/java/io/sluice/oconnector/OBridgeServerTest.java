package io.sluice.oconnector;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static io.sluice.testing.Wires.NUMBER_COLUMN;
import static io.sluice.testing.Wires.string;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluicePool;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDateTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** Against a script with the faults of the deployed O-Bridge. */
class OBridgeServerTest {
    private static final String HEADER = "01" + NUMBER_COLUMN;
    private static final String ROWS = "02 04000000 01aa 0181";
    private static final String END = "03 ffffffff0f 00";

    private LoopbackServer server;

    private Connection connectTo(LoopbackServer.Conversation script) {
        server = LoopbackServer.scripted(peer -> {
            peer.expect("4f434f4e 01 01 0000 02" + string("db") + string("u") + string("p"));
            peer.send("00 01 01");
            peer.out = new ZstdOutputStream(peer.out);
            script.run(peer);
        });
        return connect("r2dbc:obridge://u:p@" + server.address() + "/db?responseTimeout=500ms");
    }

    private static String ask(String sql) {
        return "20 00" + string(sql) + "00";
    }

    @ParameterizedTest
    @CsvSource({
        "10 20 00, true",
        "12 00, true",
        "03 ffffffff0f 00, true",
        "10 20 00, false",
        "02 40000000 01aa, false",
        "'', false"
    })
    void everyEndingOfACancelIsQuiet(String ending, boolean survives) {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("select 1"));
            peer.send(HEADER + ROWS);
            peer.expect("30");
            peer.send(ending);
            if (ending.startsWith("10") && survives) {
                peer.expect(ask("SELECT 1 FROM DUAL"));
                peer.send(HEADER + ROWS + END);
            }
            if (survives) {
                peer.expect(ask("SELECT 1 FROM DUAL"));
                peer.send(HEADER + ROWS + END);
                peer.drain();
            }
        });

        assertThat(all(longs(connection, "select 1").take(1))).containsExactly(42L);
        assertThat(isValid(connection)).isEqualTo(survives);
    }

    /** The server closes only once the driver has sent more, which is the latest moment at which it could. */
    @Test
    void aCancelNeverCostsAPoolsNextRequest() {
        server = LoopbackServer.scripted(peer -> {
            peer.expect("4f434f4e 01 00 0000 02" + string("db") + string("u") + string("p"));
            peer.send("00 00 01");
            peer.expect(ask("select 1"));
            peer.send(HEADER + ROWS);
            peer.expect("30");
            peer.send("10 20" + string("Cancelled by client"));
            peer.readByte();
        });
        SluicePool pool = SluicePool.of(
                "r2dbc:obridge://u:p@" + server.address() + "/db?compression=false&initialSize=0&maxSize=1");
        Guards.closing(pool::dispose);

        for (int request = 0; request < 20; request++) {
            assertThat(all(Flux.usingWhen(
                            pool.create(), lent -> longs(lent, "select 1").take(1), Connection::close)))
                    .containsExactly(42L);
        }
    }

    /** O-Bridge says so also of a write that Oracle has finished. */
    @Test
    void itsWordCancelledLeavesATimedOutWriteInDoubt() {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("delete t") + "30");
            peer.send("10 20" + string("Cancelled by client"));
        });
        done(connection.setStatementTimeout(Duration.ofMillis(50)));

        assertFails(countsOf(execute(connection, "delete t"))).hasFieldOrPropertyWithValue("sqlState", "40003");
    }

    @ParameterizedTest
    @ValueSource(strings = {"02396", "02399", "01089"})
    void aSessionThatOracleHasEndedIsNotUsedAgain(String number) {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("select 1"));
            peer.send("11" + string("ORA-" + number + ": no"));
            peer.expectClose();
        });

        assertFails(rows(connection, "select 1"))
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContaining(number);
        assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse();
    }

    @Test
    void aDatabaseThatIsDownLeadsToTheNextHost() {
        LoopbackServer down = LoopbackServer.scripted(peer -> {
            peer.send("10 02" + string("ORA-50201: Oracle Communication: Failed to connect to server"));
            peer.drain();
        });
        server = LoopbackServer.scripted(peer -> {
            peer.send("00 00 01");
            peer.drain();
        });

        connect("r2dbc:obridge://u:p@" + down.address() + "," + server.address() + "/db");

        assertThat(List.of(down.accepted(), server.accepted())).containsExactly(1, 1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        'begin "P"(1); end;\n/\n' | 'begin "P"(1); end;\n'
        delete t;                 | delete t
        """)
    void whatEndsAStatementIsNotSent(String text, String sent) {
        Connection connection = connectTo(peer -> {
            peer.expect(ask(sent));
            peer.send("01 00 03 01 00");
            peer.drain();
        });

        assertThat(update(connection, text)).isOne();
    }

    @Test
    void aCancelThatIsNeverAnsweredClosesTheConnection() {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("select 1"));
            peer.send(HEADER + ROWS);
            peer.expect("30");
            peer.expectClose();
        });

        done(longs(connection, "select 1").take(1));
        server.verify();
    }

    @ParameterizedTest
    @CsvSource({
        "00001, R2dbcDataIntegrityViolationException, 23000",
        "00942, R2dbcBadGrammarException, 42000",
        "01795, R2dbcBadGrammarException, 42000",
        "01031, R2dbcPermissionDeniedException, 42501",
        "00060, R2dbcRollbackException, 40001",
        "00054, R2dbcTimeoutException, HYT00",
        "03113, R2dbcNonTransientResourceException, 40003"
    })
    void oracleErrorsGetTheirClassStateAndCode(String number, String type, String state) {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("delete t"));
            peer.send("11" + string("ORA-" + number + ": no"));
            peer.drain();
        });

        assertFails(countsOf(execute(connection, "delete t")))
                .hasFieldOrPropertyWithValue("class.simpleName", type)
                .hasFieldOrPropertyWithValue("sqlState", state)
                .hasFieldOrPropertyWithValue("errorCode", Integer.parseInt(number))
                .hasFieldOrPropertyWithValue("sql", "delete t");
    }

    @Test
    void whatItCannotDoIsRefusedBeforeAnythingIsSent() {
        Connection connection = connectTo(Peer::expectClose);

        for (Publisher<Void> refused : List.of(
                connection.beginTransaction(), connection.setAutoCommit(false), connection.createSavepoint("a"))) {
            assertFails(refused)
                    .isInstanceOf(UnsupportedOperationException.class)
                    .hasMessageContaining("no transactions");
        }
        assertFails(execute(connection, "begin p(:a); end;", Parameters.inOut(1)))
                .hasMessageContaining("in-out");
        assertFails(execute(connection, "begin p(:a); end;", Parameters.out(R2dbcType.VARBINARY)))
                .hasMessageContaining("RAWTOHEX");
        assertFails(execute(connection, "begin :a := 1.5; end;", Parameters.out(Double.class)))
                .hasMessageContaining("BigDecimal");
        assertFails(execute(connection, "select :a", "é".repeat(600_000))).hasMessageContaining("1 MiB");
        assertFails(execute(connection, "select 1" + " ".repeat(1 << 20))).hasMessageContaining("1 MiB");
        assertThat(connection.isAutoCommit()).isTrue();
        done(connection.close());
        server.verify();
    }

    @Test
    void typesThatWouldCloseTheConnectionTravelAsText() {
        Connection connection = connectTo(peer -> {
            peer.expect("20 00"
                    + string(
                            "begin p(TO_TIMESTAMP(:a, 'YYYY-MM-DD HH24:MI:SS.FF9'), TO_NUMBER(:b), TO_DSINTERVAL(:c), :d, :e); end;")
                    + "05"
                    + string("a") + "7e 01 00" + string("2024-02-29 13:45:59.000000001")
                    + string("b") + "7e 01 00" + string("9".repeat(38) + "E-2")
                    + string("c") + "7e 01 00" + string("-1 01:00:00.000000000")
                    + string("d") + "6b 01 00 e2040000000000000000000000000200"
                    + string("e") + "70 02");
            peer.send("01 00 03 ffffffff0f 01" + string("e") + "70 02 00 2a000000");
            peer.drain();
        });

        assertThat(all(execute(
                                connection,
                                "begin p(:a, :b, :c, :d, :e); end;",
                                LocalDateTime.parse("2024-02-29T13:45:59.000000001"),
                                new BigDecimal("9".repeat(36) + ".99"),
                                Duration.ofHours(-25),
                                new BigDecimal("12.50"),
                                Parameters.out(R2dbcType.INTEGER))
                        .flatMap(result -> result.map(out -> out.get("e")))))
                .containsExactly(42);
    }

    @Test
    void aBinaryColumnFailsItsResultAndNotTheConnection() {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("select b"));
            peer.send("01 01 00" + string("B") + string("RAW") + "02 03000000 01cafe" + END);
            peer.expect(ask("select 1"));
            peer.send(HEADER + ROWS + END);
            peer.drain();
        });

        assertFails(rows(connection, "select b")).hasMessageContainingAll("RAWTOHEX(B)", "binaryColumns");
        assertThat(all(longs(connection, "select 1"))).containsExactly(42L, 1L);
    }

    @Test
    void aCloseWithoutAMessageIsAnError() {
        Connection connection = connectTo(peer -> {
            peer.expect(ask("select 1"));
            peer.send(HEADER + ROWS);
        });

        assertFails(rows(connection, "select 1")).isInstanceOf(R2dbcNonTransientResourceException.class);
    }

    @Test
    void aRefusedConnectionStringIsNotQuotedBack() {
        String sent = "User Id=u;Password=hunter2;Data Source=h/s";
        server = LoopbackServer.scripted(peer -> {
            peer.expect("4f434f4e 01 00 0000 03" + string(sent));
            peer.send("10 02" + string("ORA-01017: refused " + sent));
        });

        assertFails(ConnectionFactories.get(
                                "r2dbc:obridge://u:hunter2@" + server.address() + "?dataSource=h/s&compression=false")
                        .create())
                .isInstanceOf(R2dbcPermissionDeniedException.class)
                .hasMessageContaining("ORA-01017")
                .hasMessageNotContaining("hunter2");
    }
}
