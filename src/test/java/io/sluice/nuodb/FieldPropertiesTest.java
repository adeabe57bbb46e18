package io.sluice.nuodb;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.Values;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class FieldPropertiesTest {
    private static final Times ZONE = new Times(ZoneId.of("America/St_Johns"));

    @Provide
    Arbitrary<BigDecimal> decimals() {
        return Values.decimals();
    }

    @Provide
    Arbitrary<LocalDateTime> times() {
        return Values.times();
    }

    @Provide
    Arbitrary<Object> scalars() {
        return Values.scalars();
    }

    private static Object roundTrip(Object value, int version) {
        FieldWriter out = new FieldWriter();
        out.value(value, version, ZONE);
        FieldReader skipping = new FieldReader(out.array(), 0, out.size(), version, ZONE);
        skipping.skipValue();
        assertThat(skipping.remaining()).isZero();
        return new FieldReader(out.array(), 0, out.size(), version, ZONE).value();
    }

    @Property(seed = "1")
    void values(
            @ForAll("scalars") Object value,
            @ForAll("decimals") BigDecimal number,
            @ForAll @IntRange(min = 10, max = 27) int version) {
        assertThat(roundTrip(value, version)).isEqualTo(value);
        assertThat((BigDecimal) roundTrip(number, version)).isEqualByComparingTo(number);
    }

    @Property(seed = "1")
    void calendar(@ForAll("times") LocalDateTime time) {
        Assume.that(!YearMonth.from(time).equals(YearMonth.of(1582, 10)));

        assertThat(roundTrip(time.toLocalDate(), 27)).isEqualTo(time.toLocalDate());
        assertThat(roundTrip(time.toLocalTime(), 27)).isEqualTo(time.toLocalTime());
        assertThat((OffsetDateTime) roundTrip(time.atOffset(ZoneOffset.UTC), 27))
                .isAtSameInstantAs(time.atOffset(ZoneOffset.UTC));
    }
}
