package io.sluice.bridge.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CompressionLevelTest {
    private final CompressionLevel choice = new CompressionLevel();

    private int levelAfter(int megabytes, long waitingToCompressing) {
        IntStream.range(0, 2 * megabytes)
                .forEach(half -> choice.measured(512 << 10, 1000, 1000 * waitingToCompressing));
        return choice.level();
    }

    @Test
    void aFastLinkGetsTheLightestLevelAndASlowOneTheHardest() {
        assertThat(levelAfter(1, 0)).isEqualTo(1);
        assertThat(levelAfter(10, 0)).isNegative();
        assertThat(levelAfter(8, 50)).isEqualTo(12);
    }

    @Test
    void aLinkThatHasProvedSlowIsNotTakenForFastWhenItsBuffersAreEmpty() {
        levelAfter(7, 0);
        assertThat(levelAfter(1, 50)).isEqualTo(1);

        assertThat(levelAfter(100, 0)).isEqualTo(1);
        assertThat(levelAfter(100, 0)).isNegative();
    }

    @Test
    void onePauseOfTheClientChangesNothing() {
        levelAfter(7, 0);
        choice.measured(512 << 10, 1000, 1_000_000);

        assertThat(levelAfter(1, 0)).isNegative();
    }
}
