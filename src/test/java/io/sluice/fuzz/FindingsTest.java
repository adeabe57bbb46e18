package io.sluice.fuzz;

import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.sluice.testing.Guards;
import io.sluice.testing.Vectors;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.scheduler.Schedulers;

/** The fuzz targets on their seeds, on seeded mutations of them, and on each input with which Jazzer found a fault. */
class FindingsTest {
    static List<String> targets() {
        return Fuzz.TARGETS;
    }

    static List<Map<String, String>> findings() {
        return Vectors.table("fuzz-findings.tsv");
    }

    @BeforeEach
    void useOneThread() {
        Schedulers.Snapshot usual = Fuzz.useOneThread();
        Guards.<AutoCloseable>closing(() -> Schedulers.resetFrom(usual));
    }

    @ParameterizedTest
    @MethodSource("targets")
    void seedsAreUnderstoodAndTheirMutationsFailAsDocumented(String target) {
        Random random = new Random(8);
        for (byte[] seed : Fuzz.seeds(target)) {
            assertThat(Fuzz.feed(target, seed)).isGreaterThan(1);
            for (int round = 0; round < 500; round++) {
                byte[] mutant = seed.clone();
                random.ints(2, 0, seed.length).forEach(index -> mutant[index] = (byte) random.nextInt());
                assertThatCode(() -> Fuzz.feed(target, mutant)).as(hex(mutant)).doesNotThrowAnyException();
            }
        }
    }

    @ParameterizedTest
    @MethodSource
    void findings(Map<String, String> finding) {
        assertThatCode(() -> Fuzz.feed(finding.get("target"), unhex(finding.get("hex"))))
                .doesNotThrowAnyException();
    }
}
