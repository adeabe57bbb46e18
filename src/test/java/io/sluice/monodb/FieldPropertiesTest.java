package io.sluice.monodb;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.monodb.api.Reference;
import io.sluice.testing.Values;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class FieldPropertiesTest {
    @Provide
    Arbitrary<Object> values() {
        Arbitrary<Object> leaves = Arbitraries.oneOf(List.<Arbitrary<?>>of(
                Values.scalars(),
                Values.times().map(LocalDateTime::toLocalDate),
                Values.times().map(LocalDateTime::toLocalTime),
                Values.times().map(time -> time.withNano(0).atOffset(ZoneOffset.MIN))));
        return Arbitraries.recursive(
                () -> leaves,
                inner -> Arbitraries.oneOf(List.<Arbitrary<?>>of(
                        inner.list().ofMaxSize(3),
                        Arbitraries.maps(Arbitraries.strings().ofMaxLength(5), inner)
                                .ofMaxSize(3),
                        inner.map(id -> new Reference("other", id)))),
                0,
                3);
    }

    @Property(seed = "1")
    void everyValueComesBack(@ForAll("values") Object value) {
        FieldWriter out = new FieldWriter();
        out.value(value, 0);
        FieldReader skipping = new FieldReader(out.array(), 0, out.size());
        skipping.skipValue(0);

        assertThat(new FieldReader(out.array(), 0, out.size()).value(0)).isEqualTo(value);
        assertThat(skipping.remaining()).isZero();
    }
}
