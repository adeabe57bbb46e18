package io.sluice.conformance;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A column type, the Java type that the database's usual R2DBC driver reads it as, its extremes, and a maker of other values. */
public record Column(String type, Class<?> javaType, List<Object> extremes, Function<Random, Object> any) {
    static Column of(String type, Function<Random, Object> any, Object... extremes) {
        return new Column(
                type,
                extremes[0] instanceof ByteBuffer ? ByteBuffer.class : extremes[0].getClass(),
                List.of(extremes),
                any);
    }

    static Column longs(String type) {
        return of(type, Random::nextLong, Long.MIN_VALUE, Long.MAX_VALUE, 0L);
    }

    /** The three standard sizes of integer, and then the others. */
    static List<Column> withIntegers(Column... others) {
        return Stream.concat(
                        Stream.of(
                                of("smallint", random -> (short) random.nextInt(), Short.MIN_VALUE, Short.MAX_VALUE),
                                of("int", Random::nextInt, Integer.MIN_VALUE, Integer.MAX_VALUE),
                                longs("bigint")),
                        Stream.of(others))
                .toList();
    }

    static Column text(String type) {
        return of(
                type,
                random -> random.ints(1 + random.nextInt(20), 1, 0x2FFFF)
                                .map(point -> Character.getType(point) == Character.SURROGATE || point % 3 == 0
                                        ? "\"\\,{}' ?:".charAt(point % 9)
                                        : point)
                                .mapToObj(Character::toString)
                                .collect(Collectors.joining())
                        + ".",
                "NULL",
                " a",
                "b,c",
                "{\"\\}");
    }

    static Column decimals(String type, int digits, int scale) {
        BigDecimal largest = new BigDecimal(BigInteger.TEN.pow(digits).subtract(BigInteger.ONE), scale);
        return of(
                type,
                random -> new BigDecimal(new BigInteger(3 * digits, random), scale),
                largest,
                largest.negate(),
                BigDecimal.valueOf(0, scale),
                BigDecimal.valueOf(1, scale),
                BigDecimal.valueOf(750, scale));
    }

    static Column doubles(String type, Object... extremes) {
        return of(type, random -> random.nextGaussian() * Math.pow(10, random.nextInt(80) - 40), extremes);
    }

    static Column floats(String type) {
        return of(type, Random::nextFloat, Float.MAX_VALUE, Float.MIN_NORMAL, Float.NaN, Float.NEGATIVE_INFINITY);
    }

    static Column dates(Object... extremes) {
        return of("date", random -> anyTime(random).toLocalDate(), extremes);
    }

    static Column timestamps(String type, Object... extremes) {
        return of(type, Column::anyTime, extremes);
    }

    static Column instants(String type, Object... extremes) {
        return of(type, random -> anyTime(random).atOffset(ZoneOffset.UTC), extremes);
    }

    static Column times(String type) {
        return of(
                type,
                random -> anyTime(random).toLocalTime(),
                LocalTime.MIN,
                LocalTime.MAX.truncatedTo(ChronoUnit.MICROS));
    }

    static Column zonedTimes(String type) {
        return of(
                type,
                random -> anyTime(random).toLocalTime().atOffset(ZoneOffset.ofHours(random.nextInt(24) - 12)),
                OffsetTime.parse("00:00+05:30"));
    }

    static Column uuids() {
        return of("uuid", random -> new UUID(random.nextLong(), random.nextLong()), new UUID(0, 0), new UUID(-1, -1));
    }

    static Column bytes(String type) {
        return of(
                type,
                random -> {
                    byte[] bytes = new byte[1 + random.nextInt(90)];
                    random.nextBytes(bytes);
                    return ByteBuffer.wrap(bytes);
                },
                ByteBuffer.wrap(new byte[] {0}));
    }

    /** HSQLDB's own driver changes earlier dates, so those are among the other databases' extremes. */
    private static LocalDateTime anyTime(Random random) {
        return LocalDateTime.of(1600, 1, 1, 0, 0).plus(random.nextLong(250_000_000_000_000_000L), ChronoUnit.MICROS);
    }

    /** The extremes, and then so many others. */
    List<Object> values(Random random, int count) {
        return Stream.concat(
                        extremes.stream(),
                        Stream.generate(() -> any.apply(random)).limit(count))
                .toList();
    }
}
