package io.sluice.oconnector.value;

import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.entry;

import io.sluice.oconnector.message.ConnectionString;
import io.sluice.oconnector.message.DotNetValues;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.testing.Values;
import io.sluice.value.Conversions;
import io.sluice.value.Remote;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class EncodingPropertiesTest {
    @Provide
    Arbitrary<BigDecimal> decimals() {
        return Values.decimals();
    }

    @Provide
    Arbitrary<LocalDateTime> times() {
        return Values.times();
    }

    private static Object roundTrip(Encoding encoding, Object value, int scale) {
        FieldWriter out = new FieldWriter();
        encoding.write(out, value, scale);
        FieldReader in = new FieldReader(out.toByteArray());
        Object read = encoding.read(in, scale);
        assertThat(in.remaining()).isZero();
        return read;
    }

    @Property(seed = "1")
    void numbers(@ForAll("decimals") BigDecimal number, @ForAll long whole) {
        FieldWriter out = new FieldWriter();
        NumberCodec.write(out, whole);

        assertThat((BigDecimal) roundTrip(Encoding.NUMBER, number, 0)).isEqualByComparingTo(number);
        assertThat(Conversions.convert(NumberCodec.read(out.array(), 0, 0, Long.class), Long.class))
                .isEqualTo(whole);
    }

    @Property(seed = "1")
    void moments(
            @ForAll("times") LocalDateTime time,
            @ForAll @IntRange(min = -1023, max = 1023) int minutes,
            @ForAll @IntRange(min = 3, max = 9) int scale,
            @ForAll boolean beforeChrist) {
        OffsetDateTime moment =
                time.minusYears(beforeChrist ? 10_000 : 0).atOffset(ZoneOffset.ofTotalSeconds(60 * minutes));

        assertThat(roundTrip(Encoding.ZONED, moment, scale)).isEqualTo(moment);
    }

    @Property(seed = "1")
    void intervalsAndText(@ForAll long nanos, @ForAll int months, @ForAll String text) {
        assertThat(roundTrip(Encoding.DAY_INTERVAL, Duration.ofNanos(nanos), 9)).isEqualTo(Duration.ofNanos(nanos));
        assertThat(roundTrip(Encoding.YEAR_INTERVAL, Period.ofMonths(months), 0))
                .isEqualTo(Period.ofMonths(months).normalized());
        assertThat(roundTrip(Encoding.TEXT, text, 0)).isEqualTo(text);
    }

    @Property(seed = "1")
    void dotNetDecimalsAreExactOrRefused(@ForAll("decimals") BigDecimal number) {
        FieldWriter out = new FieldWriter();
        if (DotNetValues.fitsDecimal(number)) {
            DotNetValues.write(out, ParameterType.DECIMAL, number);
            assertThat((BigDecimal) DotNetValues.read(new FieldReader(out.toByteArray()), ParameterType.DECIMAL))
                    .isEqualByComparingTo(number);
        } else {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> DotNetValues.write(out, ParameterType.DECIMAL, number));
        }
    }

    @Property(seed = "1")
    void noPasswordEscapesItsPlaceInAConnectionString(
            @ForAll @net.jqwik.api.constraints.Chars({'a', ';', '=', '"', '\'', ' ', '\n'}) String password) {
        assertThat(ConnectionString.parse(ConnectionString.pair("Password", password) + ";Data Source=mine"))
                .containsOnly(entry("Password", password), entry("Data Source", "mine"));
    }

    @Test
    void typedValuesHaveTheDocumentedBytes() {
        FieldWriter out = new FieldWriter();
        List<Object> values = Arrays.asList(
                null,
                -2,
                new BigDecimal("7.50"),
                "a",
                LocalDate.EPOCH.plusDays(1),
                Map.of("k", true),
                new Remote(Remote.Kind.CURSOR, "c"),
                new TypedValues.Unreadable(""));

        TypedValues.write(out, values);

        assertThat(out.toByteArray())
                .isEqualTo(unhex("1408 00 0403 0704 0202ee 0a0161 0d02 1501016b0101 16020163 1800"));
        assertThat(TypedValues.read(new FieldReader(out.toByteArray()))).isEqualTo(values);
    }
}
