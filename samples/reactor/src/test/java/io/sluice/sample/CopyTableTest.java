package io.sluice.sample;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.sluice.bridge.Bridge;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CopyTableTest {
    @Test
    void copiesEveryRow() {
        try (Bridge source = Bridge.start();
                Bridge target = Bridge.start()) {
            assertEquals(
                    50_000, CopyTable.copy(source.url(), target.url(), 50_000).block());
        }
    }

    @Test
    void aJavaProjectGetsNoOptionalDependency() {
        assertEquals(
                List.of(),
                Stream.of(
                                "kotlin/Unit",
                                "picocli/CommandLine",
                                "org/springframework/core/Ordered",
                                "org/postgresql/Driver")
                        .filter(name -> ClassLoader.getSystemResource(name + ".class") != null)
                        .toList());
    }
}
