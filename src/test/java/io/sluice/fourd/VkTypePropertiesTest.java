package io.sluice.fourd;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.Values;
import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import io.sluice.value.Codecs;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class VkTypePropertiesTest {
    @Provide
    Arbitrary<Object> values() {
        return Arbitraries.oneOf(List.<Arbitrary<?>>of(
                Values.scalars(),
                Values.times(),
                Arbitraries.longs().map(Duration::ofMillis),
                Values.decimals()
                        .map(number ->
                                new BigDecimal(number.stripTrailingZeros().toPlainString()))));
    }

    @Property(seed = "1", tries = 3000)
    void everyValueComesBack(@ForAll("values") Object value) {
        VkType type = VkType.forBinding(Codecs.BUILT_IN.storedType(value.getClass()));
        ByteWriter out = new ByteWriter();
        type.writeCell(out, value);
        ByteReader skipping = new ByteReader(out.array(), 1, out.size());
        type.skip(skipping);

        assertThat(type.read(out.array(), 1)).isEqualTo(value);
        assertThat(skipping.remaining()).isZero();
    }
}
