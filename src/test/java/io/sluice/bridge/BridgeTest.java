package io.sluice.bridge;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.query;
import static io.sluice.testing.Wires.string;
import static io.sluice.testing.Wires.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceConnectionFactory;
import io.sluice.cli.Main;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.DisguisedDriver;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import io.sluice.testing.Logs;
import io.sluice.testing.Peer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BridgeTest {
    private static Bridge start(UnaryOperator<Bridge.Builder> options) {
        Databases.h2Bridge();
        return Guards.closing(
                options.apply(Bridge.builder().target("h2", Databases.H2_URL)).start());
    }

    private static String credentials() {
        return string("h2") + string(Databases.USER) + string(Databases.PASSWORD);
    }

    private static Peer loggedIn(Bridge bridge) throws IOException {
        Peer peer = Peer.dial(bridge.port());
        peer.send("4f434f4e 01 00 0000" + frame(0x03, credentials()));
        peer.expect(frame(0x00, "00"));
        return peer;
    }

    private static String nextFrame(Peer peer) throws IOException {
        return String.format("%02x", peer.readByte()) + hex(peer.read(peer.readInt()));
    }

    @Test
    void aClientOfTheSpecificationAloneIsServed() throws IOException {
        Peer peer = loggedIn(start(UnaryOperator.identity()));

        peer.send(frame(0x30, "") + query("select count(*) from system_range(1, 42)", ""));
        assertThat(nextFrame(peer)).startsWith("02").contains(string("RowsCount"));
        peer.expect(frame(0x20, "01 aa") + frame(0x21, "ffffffff0f 00 00"));
        peer.send(query("create table " + Databases.uniqueName() + " (a int)", "00"));
        assertThat(nextFrame(peer)).startsWith("02").contains(string("RecordsAffected"));
        peer.expect(frame(0x20, "01 80") + frame(0x21, "00 00 00"));
        peer.send(query("select 1; select 2", ""));
        assertThat(nextFrame(peer)).startsWith("1030").contains(text("several statements"));
    }

    @Test
    void theDotNetClientsPaddedFirstPacketIsServed() throws IOException {
        Peer peer = Peer.dial(start(UnaryOperator.identity()).port());

        peer.send("4f434f4e 01 00 0000 02" + credentials() + "20 00" + string("select cast(:a as boolean) b") + "01"
                + string("a") + "86 01 00 01" + "00".repeat(40));

        peer.expect(
                "00 00 01" + "01 01 00" + string("B") + string("BOOLEAN") + "02 02000000 0101" + "03 ffffffff0f 00");
        peer.send("10 11 30 20 00" + string("select 1 / (x - 2) n from system_range(1, 2)") + "00");
        peer.socket.setSoTimeout(0);
        ByteArrayOutputStream reply = new ByteArrayOutputStream();
        while (!hex(reply.toByteArray()).contains(text("ORA-01476"))) {
            reply.write(peer.readByte());
        }
        assertThat(hex(reply.toByteArray())).matches(".*016081" + "1030.{2,4}" + text("ORA-01476"));
    }

    @Test
    void aClosedSocketStopsTheStatementAndRollsBack() throws IOException {
        Connection other = connect(Backend.H2.url());
        String table = Backend.H2.newTable(other);
        Peer peer = loggedIn(start(UnaryOperator.identity()));
        peer.send(frame(0x10, "")
                + query("insert into " + table + " values (1)", "")
                + query(Backend.H2.endless(table), ""));
        eventually(() -> assertThat(Backend.H2.isRunning(table)).isTrue());

        peer.socket.close();

        eventually(() -> assertThat(Backend.H2.isRunning(table)).isFalse());
        assertThat(update(other, Backend.H2.insert(table), 1L)).isOne();
    }

    @Test
    void limitsAreEnforcedAndTheOthersServed() throws IOException {
        Bridge bridge =
                start(builder -> builder.maxConnections(2).maxRequestSize(1024).loginTimeout(Duration.ofSeconds(1)));
        String url = Databases.withLogin(bridge.url());
        Connection first = connect(url);
        Connection second = connect(url);

        assertFails(ConnectionFactories.get(url).create())
                .isInstanceOf(R2dbcTransientResourceException.class)
                .hasMessageContaining("limit of 2");
        assertFails(rows(second, "select :a", "x".repeat(2000))).hasMessageContaining("1024");
        Peer.dial(bridge.port()).expectClose();
        Backend.H2.assertAnswers(first);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc:h2:mem:mine", "127.0.0.1:1/service", "h2;INIT=select 1", "other"})
    void onlyAConfiguredTargetCanBeReached(String source) {
        assertFails(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                                .url(Backend.H2.url())
                                .set(Settings.DATA_SOURCE, source)
                                .build())
                        .create())
                .hasMessageContaining("no target");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "create alias run for 'java.lang.System.getProperty(java.lang.String)'",
                "select file_read('pom.xml')",
                "select * from csvread('pom.xml')",
                "runscript from 'pom.xml'",
                "script to 'target/dump.sql'",
                "create trigger t before insert on a call 'java.lang.Object'",
                "create aggregate g for 'java.lang.Object'",
                "create linked table l('', 'jdbc:h2:mem:x', '', '', 'a')",
                "create table e (a int) engine \"java.lang.Object\"",
                "alter user demo admin true",
                "shutdown"
            })
    void theEmbeddedDatabaseRunsNoCodeAndReadsNoFile(String sql) {
        Connection connection = connect(Guards.closing(Bridge.start()).url());
        update(connection, "create table a (a int)");

        assertFails(rows(connection, sql)).isInstanceOf(R2dbcPermissionDeniedException.class);
    }

    @Test
    void theLogHasLoginsAndFailuresButNoSecret() {
        Logs logs = Logs.of("io.sluice.bridge");
        String url = Databases.withLogin(start(UnaryOperator.identity()).url());

        assertFails(rows(connect(url), Backend.H2.echo(), "bound-secret"));
        assertFails(
                ConnectionFactories.get(url.replace("tester:", "new%0Aline:")).create());

        assertThat(logs.lines())
                .hasSize(3)
                .anyMatch(line -> line.startsWith("Login from"))
                .anyMatch(line -> line.contains("22018"))
                .anyMatch(line -> line.contains("new?line"))
                .noneMatch(line -> line.contains("bound-secret") || line.contains(Databases.PASSWORD));
    }

    @Test
    void sigtermLetsATransactionFinish() throws IOException {
        Jvm bridge = Jvm.start("128m", Main.class, "serve", "--port", "0");
        String url = bridge.out().readLine();
        Connection busy = connect(url);
        Connection idle = connect(url);
        String table = Backend.H2.newTable(busy);
        done(busy.beginTransaction());

        bridge.process().toHandle().destroy();

        eventually(() -> assertThat(done(idle.validate(ValidationDepth.LOCAL))).isFalse());
        assertThat(update(busy, Backend.H2.insert(table), 1L)).isOne();
        done(busy.commitTransaction());
        assertThat(bridge.output(143)).isEmpty();
    }

    @Test
    void aCallReturnsItsValueThroughJdbc() {
        assertThat(all(execute(
                                connect(Backend.H2.url()),
                                "{:root = call sqrt(:square)}",
                                Parameters.out(R2dbcType.INTEGER),
                                49)
                        .flatMap(result -> result.map(out -> out.get("root")))))
                .containsExactly(7);
    }

    @Test
    void aDriverIsLoadedFromTheDriverPath(@TempDir Path directory) throws IOException {

        Bridge.Builder builder = Bridge.builder().target("alias", DisguisedDriver.PREFIX + Databases.H2_URL);

        assertThatThrownBy(builder::start).hasMessageContaining("--driver-path");
        Backend.H2.assertAnswers(connect(Databases.withLogin(
                Guards.closing(builder.driverPath(DisguisedDriver.jarIn(directory, DisguisedDriver.class))
                                .start())
                        .url())));
    }
}
