package io.sluice.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class ConversionsTest {
    private static final LocalDateTime NOON = LocalDateTime.of(2024, 2, 29, 12, 0);

    static Stream<Arguments> keepsTheValue() {
        return Stream.of(
                arguments(new BigDecimal("12.00"), 12),
                arguments(new BigDecimal("0.99"), 0.99),
                arguments(new BigDecimal("9223372036854775807"), Long.MAX_VALUE),
                arguments(0x1p62, 1L << 62),
                arguments(BigDecimal.ONE, true),
                arguments(new BigDecimal("1E+3"), "1000"),
                arguments("MONDAY  ", DayOfWeek.MONDAY),
                arguments(NOON, Instant.parse("2024-02-29T12:00:00Z")),
                arguments(NOON.withHour(0), NOON.toLocalDate()),
                arguments("-3 days +04:05:06.7", Duration.parse("P-3DT4H5M6.7S")),
                arguments(ByteBuffer.allocate(16).putLong(8, 7), new UUID(0, 7)));
    }

    @ParameterizedTest
    @MethodSource
    void keepsTheValue(Object value, Object expected) {
        assertThat(Conversions.convert(value, expected.getClass())).isEqualTo(expected);
    }

    static Stream<Arguments> refusesToLoseAnything() {
        return Stream.of(
                arguments(new BigDecimal("2147483648"), Integer.class),
                arguments(new BigDecimal("0.99"), Long.class),
                arguments(new BigDecimal("9007199254740993"), Double.class),
                arguments(new BigDecimal("1E-60"), Float.class),
                arguments(Double.NaN, BigDecimal.class),
                arguments(2, Boolean.class),
                arguments("1e999999999", BigInteger.class),
                arguments("1-1-1-1-1", UUID.class),
                arguments(NOON, LocalDate.class),
                arguments(NOON.atOffset(ZoneOffset.ofHours(2)), LocalDateTime.class),
                arguments(ByteBuffer.allocate(1), String.class));
    }

    @ParameterizedTest
    @MethodSource
    void refusesToLoseAnything(Object value, Class<?> type) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Conversions.convert(value, type))
                .withMessageContaining(type.getSimpleName());
    }
}
