package io.sluice.testing;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;

/** Generators that the codecs' property tests share. */
public final class Values {
    private Values() {}

    /** Of every length up to 48 digits. */
    public static Arbitrary<BigDecimal> decimals() {
        return Combinators.combine(
                        Arbitraries.bytes().array(byte[].class).ofMinSize(1).ofMaxSize(20),
                        Arbitraries.integers().between(-60, 60))
                .as((bytes, scale) -> new BigDecimal(new BigInteger(bytes), scale));
    }

    /** In whole milliseconds, from the year 1 to 9999. */
    public static Arbitrary<LocalDateTime> times() {
        return Arbitraries.longs()
                .between(-62_135_000_000_000L, 253_402_000_000_000L)
                .withDistribution(net.jqwik.api.RandomDistribution.uniform())
                .map(millis -> LocalDateTime.ofInstant(Instant.ofEpochMilli(millis), ZoneOffset.UTC));
    }

    public static Arbitrary<Object> scalars() {
        return Arbitraries.oneOf(List.<Arbitrary<?>>of(
                Arbitraries.longs(),
                Arbitraries.of(true, false),
                Arbitraries.longs().map(Double::longBitsToDouble),
                Arbitraries.strings().ofMaxLength(300),
                Arbitraries.bytes().array(byte[].class).ofMaxSize(300).map(ByteBuffer::wrap)));
    }
}
