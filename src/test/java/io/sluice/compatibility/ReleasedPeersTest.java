package io.sluice.compatibility;

import static io.sluice.testing.Queries.hex;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.bridge.Bridge;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import io.sluice.testing.Vectors;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Today's driver and bridge, each against the bytes of the other end of 0.1.0. */
class ReleasedPeersTest {
    private static final String RECORDING = Vectors.text("oconnector-0.1.0-session.txt");
    private static final List<String> REQUESTS = Vectors.turns(RECORDING, 'C');
    private static final List<String> REPLIES = Vectors.turns(RECORDING, 'S');

    @Test
    void theDriverSendsThatBridgeWhatItsOwnDriverDid() {
        LoopbackServer bridge = LoopbackServer.scripted(peer -> {
            for (int turn = 0; turn < REQUESTS.size(); turn++) {
                peer.expect(REQUESTS.get(turn));
                peer.send(REPLIES.get(turn));
            }
            peer.expectClose();
        });
        ReleasedWork.run(ReleasedWork.url(bridge.port()));
        bridge.verify();
    }

    @Test
    void theBridgeAnswersThatDriverAsItsOwnBridgeDid() throws IOException {
        Peer driver = Peer.dial(Guards.closing(Bridge.builder()
                        .target("db", ReleasedWork.JDBC_URL)
                        .targetLogin("db", "u", "p")
                        .start())
                .port());
        driver.send(REQUESTS.get(0));
        driver.expect("00");
        // Only the login's reply differs: it has more capabilities, and more after the fields that 0.1.0 reads.
        FieldReader welcome = new FieldReader(driver.read(driver.readInt()));
        assertThat(welcome.readByte()).isZero();
        assertThat(welcome.readVarint() & 0x1F).isEqualTo(0x1F);
        assertThat(hex(welcome.readBytes(welcome.remaining())))
                .startsWith(REPLIES.get(0).substring(14));
        for (int turn = 1; turn < REQUESTS.size(); turn++) {
            driver.send(REQUESTS.get(turn));
            driver.expect(REPLIES.get(turn));
        }
    }
}
