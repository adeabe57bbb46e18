package io.sluice.oconnector;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Wires.NUMBER_COLUMN;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.query;
import static io.sluice.testing.Wires.string;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdInputStream;
import com.github.luben.zstd.ZstdOutputStream;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.testing.LoopbackServer;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

/** The exact bytes that go to a server which has only the specification. */
class SpecifiedServerTest {
    private static final String HEADER = frame(0x02, NUMBER_COLUMN);
    private static final String ROW = frame(0x20, "01 aa");
    private static final String END = frame(0x21, "ffffffff0f 00");
    private static final String UPDATED_ONE = frame(0x02, "01 00" + string("RecordsAffected") + string("NUMBER"))
            + frame(0x20, "01 81")
            + frame(0x21, "01 00");
    private static final String SUCCESS = frame(0x01, "");

    private LoopbackServer server;

    private Connection connectTo(LoopbackServer.Conversation script) {
        server = LoopbackServer.scripted(peer -> {
            peer.expect("4f434f4e 01 03 0000" + frame(0x03, string("db") + string("u") + string("p@ü")));
            peer.send(frame(0x00, "00"));
            script.run(peer);
            peer.expectClose();
        });
        return connect("r2dbc:oconnector://u:p%40%C3%BC@" + server.address() + "/db");
    }

    private void finish(Connection connection) {
        done(connection.close());
        server.verify();
    }

    @Test
    void markersBecomeNamesAndValuesParameters() {
        Connection connection = connectTo(peer -> {
            peer.expect(query(
                    "select :1, :2, :3",
                    "03" + string("1") + "71 01 00 20019c" + string("2") + "7e 01 00" + string("é") + string("3")
                            + "70 01 00 81"));
            peer.send(HEADER + frame(0x20, "01 aa ffff") + frame(0x20, "00") + END);
        });

        assertThat(all(rows(connection, "select ?, ?, ?", 128L, "é", true)))
                .extracting(row -> row.get("n", Integer.class))
                .containsExactly(42, null);
        finish(connection);
    }

    @Test
    void withoutDemandTheServersWritesStallAndACancelIsOneCancelFetch() {
        AtomicLong written = new AtomicLong();
        Connection connection = connectTo(peer -> {
            peer.expect(query("select 1", "00"));
            peer.send(HEADER);
            byte[] rows = unhex(ROW.repeat(1000));
            while (peer.in.available() == 0) {
                peer.send(rows);
                written.addAndGet(rows.length);
            }
            peer.expect(frame(0x30, ""));
            peer.send(ROW + frame(0x21, "ffffffff0f 00 01"));
            peer.expect(query("select 2", "00"));
            peer.send(HEADER + frame(0x20, "01 82") + END);
        });

        StepVerifier.create(longs(connection, "select 1"), 1)
                .expectNext(42L)
                .then(() -> assertThat(settled(written::get)).isLessThan(8 << 20))
                .thenCancel()
                .verify(DEADLINE);

        assertThat(all(longs(connection, "select 2"))).containsExactly(2L);
        finish(connection);
    }

    @Test
    void extensionsAreMadeUpForWithSql() {
        Connection connection = connectTo(peer -> {
            peer.expect(frame(0x10, ""));
            peer.send(frame(0x03, string("7")));
            peer.expect(query("SET TRANSACTION ISOLATION LEVEL SERIALIZABLE", "00"));
            peer.send(UPDATED_ONE);
            for (String value : List.of("81", "82")) {
                peer.expect(query("delete t where a = :a", "01" + string("a") + "70 01 00" + value));
                peer.send(UPDATED_ONE);
            }
            peer.expect(query(
                    "insert into t values (1) RETURNING \"ID\" INTO :sluice_key_0",
                    "01" + string("sluice_key_0") + "6b 02"));
            peer.send(frame(0x21, "01 01" + string("sluice_key_0") + "6b 02 00 aa"));
            peer.expect(frame(0x11, ""));
            peer.send(SUCCESS);
            peer.expect(query("SELECT 1 FROM DUAL", "00"));
            peer.send(HEADER + ROW + END);
        });

        done(connection.beginTransaction(IsolationLevel.SERIALIZABLE));
        assertThat(all(countsOf(connection
                        .createStatement("delete t where a = :a")
                        .bind(0, 1)
                        .add()
                        .bind(0, 2)
                        .execute())))
                .containsExactly(1L, 1L);
        assertThat(done(rowsOf(connection
                                .createStatement("insert into t values (1)")
                                .returnGeneratedValues("\"ID\"")
                                .execute()))
                        .get("id", Long.class))
                .isEqualTo(42);
        done(connection.commitTransaction());
        assertThat(isValid(connection)).isTrue();
        finish(connection);
    }

    @Test
    void aColumnThatIsMerelyNamedRecordsAffectedIsRows() {
        Connection connection = connectTo(peer -> {
            peer.expect(query("select 1", "00"));
            peer.send(UPDATED_ONE.replace(frame(0x21, "01 00"), END));
        });

        assertThat(all(longs(connection, "select 1"))).containsExactly(1L);
        finish(connection);
    }

    @Test
    void anErrorFollowsTheRowsBeforeIt() {
        Connection connection = connectTo(peer -> {
            peer.expect(query("select 1", "00"));
            peer.send(HEADER + ROW + ROW + frame(0x10, "30" + string("ORA-01476: divisor is equal to zero")));
            peer.expect(query("select 2", "00"));
            peer.send(HEADER + ROW + END);
        });

        StepVerifier.create(longs(connection, "select 1"), 1)
                .expectNext(42L)
                .thenRequest(1)
                .expectNext(42L)
                .expectErrorSatisfies(error -> assertThat(error).hasFieldOrPropertyWithValue("errorCode", 1476))
                .verify(DEADLINE);
        assertThat(all(longs(connection, "select 2"))).containsExactly(42L);
        finish(connection);
    }

    @Test
    void aRefusedCommitIsRolledBack() {
        Connection connection = connectTo(peer -> {
            peer.expect(frame(0x10, ""));
            peer.send(SUCCESS);
            peer.expect(frame(0x11, ""));
            peer.send(frame(0x10, "30" + string("ORA-02091: transaction rolled back")));
            peer.expect(frame(0x12, ""));
            peer.send(SUCCESS);
        });
        done(connection.beginTransaction());

        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
        done(connection.rollbackTransaction());
        assertThat(connection.isAutoCommit()).isTrue();
        finish(connection);
    }

    @ParameterizedTest
    @ValueSource(strings = {"77 00000000", "20 00000001 01", "20 ffffffff", "20 7fffffff", "02 00000001 00"})
    void aBrokenReplyFailsEverythingAndCloses(String broken) {
        Connection connection = connectTo(peer -> {
            peer.expect(query("select 1", "00"));
            peer.send(HEADER + broken);
        });

        assertThat(all(Flux.merge(
                        longs(connection, "select 1").materialize(),
                        longs(connection, "select 2").materialize())))
                .hasSize(2)
                .allMatch(end -> end.getThrowable() instanceof R2dbcNonTransientResourceException);
        server.verify();
        assertThat(isValid(connection)).isFalse();
    }

    @Test
    void zstdGoesBothWaysAfterAConnectionStringLogin() {
        server = LoopbackServer.scripted(peer -> {
            peer.expect(
                    "4f434f4e 01 03 0000" + frame(0x02, string("User Id=u;Password=\"a;\"\"b\";Data Source=h:1/s")));
            peer.send(frame(0x00, "01"));
            peer.in = new ZstdInputStream(peer.in).setContinuous(true);
            peer.out = new ZstdOutputStream(peer.out);
            peer.expect(query("select 1", "00"));
            peer.send(HEADER + ROW.repeat(50_000) + END);
            peer.socket.getInputStream().read();
        });
        Connection connection = connect("r2dbc:oconnector://u:a%3B%22b@" + server.address() + "?dataSource=h:1/s");

        assertThat(all(longs(connection, "select 1"))).hasSize(50_000).containsOnly(42L);
        finish(connection);
    }
}
