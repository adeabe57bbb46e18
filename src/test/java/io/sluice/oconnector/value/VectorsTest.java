package io.sluice.oconnector.value;

import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.sluice.oconnector.message.DotNetValues;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.testing.Vectors;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Bytes written by O-Bridge's own serializer, read and written again. */
class VectorsTest {
    static List<Map<String, String>> values() {
        return Vectors.table("oconnector-values.tsv");
    }

    static List<Map<String, String>> columns() {
        return Vectors.table("oconnector-columns.tsv");
    }

    static List<Map<String, String>> parameters() {
        return Vectors.table("oconnector-parameters.tsv");
    }

    @ParameterizedTest
    @MethodSource
    void values(Map<String, String> row) {
        Encoding encoding = Encoding.of(row.get("type"));
        int scale = row.get("scale").isEmpty() ? 0 : Integer.parseInt(row.get("scale"));
        Object value = parse(row.get("value"), encoding.type().getJavaType());
        FieldReader in = new FieldReader(unhex(row.get("hex")));
        FieldWriter out = new FieldWriter();
        encoding.write(out, value, scale);

        Object read = encoding.read(in, scale);
        if (value instanceof BigDecimal number) {
            assertThat((BigDecimal) read).isEqualByComparingTo(number).matches(plain -> plain.scale() >= scale);
        } else {
            assertThat(read).isEqualTo(value);
        }
        assertThat(in.remaining()).isZero();
        assertThat(hex(out.toByteArray())).isEqualTo(row.get("hex"));
    }

    @ParameterizedTest
    @MethodSource
    void columns(Map<String, String> row) {
        ColumnHeader header = new ColumnHeader(
                row.get("name"),
                row.get("type"),
                cell(row, "nullable", Boolean.class),
                cell(row, "size", Integer.class),
                cell(row, "precision", Integer.class),
                cell(row, "scale", Integer.class),
                cell(row, "aliased", Boolean.class),
                cell(row, "expression", Boolean.class),
                cell(row, "base-column", String.class),
                cell(row, "base-table", String.class));
        FieldWriter out = new FieldWriter();
        header.write(out);

        assertThat(ColumnHeader.read(new FieldReader(unhex(row.get("hex"))))).isEqualTo(header);
        assertThat(hex(out.toByteArray())).isEqualTo(row.get("hex"));
    }

    @ParameterizedTest
    @MethodSource
    void parameters(Map<String, String> row) {
        ParameterType type = ParameterType.of(Integer.parseInt(row.get("code")), false);
        Object value = parse(row.get("value"), type.type().getJavaType());
        FieldWriter out = new FieldWriter();
        DotNetValues.write(out, type, value);

        assertThat(DotNetValues.read(new FieldReader(unhex(row.get("hex"))), type))
                .isEqualTo(value);
        assertThat(hex(out.toByteArray())).isEqualTo(row.get("hex"));
    }

    static Stream<Arguments> whatDoesNotFitIsRefused() {
        LocalDateTime noon = LocalDateTime.of(2024, 1, 1, 12, 0);
        return Stream.of(
                arguments(Encoding.NUMBER, new BigDecimal("1E+126")),
                arguments(Encoding.NUMBER, new BigDecimal("1E-131")),
                arguments(Encoding.DATE_TIME, noon.withYear(16_384)),
                arguments(Encoding.DATE_TIME, noon.withNano(1)),
                arguments(Encoding.ZONED, noon.atOffset(ZoneOffset.ofTotalSeconds(61))),
                arguments(Encoding.ZONED, noon.atOffset(ZoneOffset.MAX)),
                arguments(Encoding.YEAR_INTERVAL, Period.ofDays(1)),
                arguments(Encoding.TEXT, "half \uD83D"));
    }

    @ParameterizedTest
    @MethodSource
    void whatDoesNotFitIsRefused(Encoding encoding, Object value) {
        assertThatIllegalArgumentException().isThrownBy(() -> encoding.write(new FieldWriter(), value, 6));
    }

    private static <T> T cell(Map<String, String> row, String name, Class<T> type) {
        return row.get(name).isEmpty() ? null : Conversions.convert(row.get(name), type);
    }

    private static Object parse(String text, Class<?> type) {
        return switch (type.getSimpleName()) {
            case "BigDecimal" -> new BigDecimal(text);
            case "LocalDateTime" -> LocalDateTime.parse(text);
            case "OffsetDateTime" -> OffsetDateTime.parse(text.matches(".*T[\\d:.]+") ? text + "Z" : text);
            case "Duration" -> Duration.parse(text);
            case "Period" -> Period.parse(text).normalized();
            case "Boolean" -> Boolean.valueOf(text);
            case "Float" -> Float.valueOf(text);
            case "Double" -> Double.valueOf(text);
            case "ByteBuffer" -> ByteBuffer.wrap(unhex(text));
            default -> text;
        };
    }
}
