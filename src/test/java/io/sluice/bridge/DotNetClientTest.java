package io.sluice.bridge;

import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.row;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Parameters;
import io.sluice.codec.SluiceType;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Peer;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The habits of O-Bridge's .NET client. */
class DotNetClientTest {
    private final Bridge bridge = Guards.closing(Bridge.builder()
            .target("other", "jdbc:h2:mem:")
            .target("XE", Databases.H2_URL)
            .start());

    private static String string(String text) {
        FieldWriter out = new FieldWriter();
        out.writeString(text);
        return hex(out.toByteArray());
    }

    private Peer logIn(String dataSource) throws IOException {
        Peer client = Peer.dial(bridge.port());
        client.send("4f434f4e 01000000 03"
                + string("User Id=" + Databases.USER + ";Password=" + Databases.PASSWORD + ";Data Source="
                        + dataSource));
        return client;
    }

    @ParameterizedTest
    @ValueSource(strings = {"db.invalid/XE", "db.invalid:1521/XE", "db.invalid//XE", "db.invalid/xe"})
    void aServiceNamesATargetATimestampIsADateAndANullNeedsNoKnownType(String dataSource) throws IOException {
        Peer client = logIn(dataSource);
        client.expect("000001");

        client.send("20 00" + string("select localtimestamp as t where cast(:g as uuid) is null") + "01" + string("g")
                + "81 01 01");

        client.expect("01 01");
        client.read(1);
        client.expect(string("T") + string("DATE"));
    }

    @Test
    void aServiceThatIsNoTargetIsRefused() throws IOException {
        logIn("127.0.0.1:" + bridge.port() + "/elsewhere").expect("10 02");
    }

    @ParameterizedTest
    @ValueSource(strings = {"88", "89"})
    void anArrayOrObjectAsJsonIsAString(String type) throws IOException {
        Peer client = logIn("db.invalid/XE");
        client.expect("000001");

        client.send("20 00" + string("set @json = nullif(:j, '[1]')") + "01" + string("j") + type + "01 00"
                + string("[1]"));

        client.expect("01 00 03");
    }

    @Test
    void jsonComesBackFromH2AsText() {
        assertThat(row(connect(Backend.O_BRIDGE.url()), "select ?", Parameters.in(SluiceType.JSON, "{\"a\":1}"))
                        .get(0))
                .isEqualTo("{\"a\":1}");
    }
}
