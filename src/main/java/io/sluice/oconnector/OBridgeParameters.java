package io.sluice.oconnector;

import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.DotNetValues;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.Encoding;
import io.sluice.protocol.Request;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Fits parameters to what O-Bridge can take. What its types cannot hold travels as text, and the marker is wrapped in a conversion. */
final class OBridgeParameters {
    private static final DateTimeFormatter TIMESTAMP =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSSSSS", Locale.ROOT);
    private static final DateTimeFormatter ZONED =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSSSSS xxx", Locale.ROOT);

    private OBridgeParameters() {}

    static Query adapt(
            Request request, List<WireParameter> parameters, @Nullable SqlDialect dialect, boolean binaryColumns) {
        List<WireParameter> adapted = new ArrayList<>();
        List<String> markers = new ArrayList<>();
        for (WireParameter parameter : parameters) {
            try {
                check(parameter, binaryColumns);
                boolean asText = !parameter.type().isKnownToOBridge()
                        || (parameter.value() instanceof BigDecimal number && !DotNetValues.fitsDecimal(number));
                Object value = parameter.value();
                adapted.add(
                        asText
                                ? new WireParameter(
                                        parameter.name(),
                                        ParameterType.VARCHAR2,
                                        WireParameter.IN,
                                        value == null ? null : text(value, dialect))
                                : parameter);
                markers.add(
                        String.format(asText ? conversion(parameter.type(), dialect) : "%s", ":" + parameter.name()));
            } catch (IllegalArgumentException unfit) {
                throw request.cannotBind(markers.size(), unfit);
            }
        }
        return new Query(request.sql().withoutTerminator().render(markers::get, "?"), adapted, List.of());
    }

    private static void check(WireParameter parameter, boolean binaryColumns) {
        if (parameter.direction() == WireParameter.IN_OUT) {
            throw new IllegalArgumentException("O-Bridge does not return in-out parameters; use one in and one out");
        }
        if (parameter.isReturned() && !parameter.type().isKnownToOBridge()) {
            throw new IllegalArgumentException(
                    "O-Bridge cannot return a timestamp or interval parameter; select the value instead");
        }
        if (parameter.isReturned()
                && (parameter.type().encoding() == Encoding.DOUBLE
                        || parameter.type().encoding() == Encoding.FLOAT)) {
            throw new IllegalArgumentException(
                    "O-Bridge closes the connection on a Double or Float out-parameter; use BigDecimal, and read it as a Double");
        }
        if (parameter.isReturned() && parameter.type().encoding() == Encoding.BINARY && !binaryColumns) {
            throw new IllegalArgumentException(
                    "O-Bridge writes binary out-parameters without their length; use RAWTOHEX, or set binaryColumns=true for a server that writes it");
        }
        if (parameter.value() instanceof String text) {
            OBridgeSession.limited(text, Codes.OBridge.MAX_TEXT, "the text");
        } else if (parameter.value() instanceof ByteBuffer bytes) {
            OBridgeSession.requireAtMost(bytes.remaining(), Codes.OBridge.MAX_TEXT, "the value");
        }
    }

    private static String conversion(ParameterType type, @Nullable SqlDialect dialect) {
        boolean oracle = dialect == SqlDialect.ORACLE;
        boolean h2 = dialect == SqlDialect.H2;
        return switch (type) {
            case DECIMAL -> oracle ? "TO_NUMBER(%s)" : h2 ? "CAST(%s AS DECFLOAT)" : "CAST(%s AS NUMERIC)";
            case TIMESTAMP ->
                oracle
                        ? "TO_TIMESTAMP(%s, 'YYYY-MM-DD HH24:MI:SS.FF9')"
                        : h2 ? "CAST(%s AS TIMESTAMP(9))" : "CAST(%s AS TIMESTAMP)";
            case INTERVAL_DS ->
                oracle
                        ? "TO_DSINTERVAL(%s)"
                        : h2 ? "CAST(%s AS INTERVAL DAY(18) TO SECOND(9))" : "CAST(%s AS INTERVAL)";
            case INTERVAL_YM ->
                oracle ? "TO_YMINTERVAL(%s)" : h2 ? "CAST(%s AS INTERVAL YEAR(18) TO MONTH)" : "CAST(%s AS INTERVAL)";
            default ->
                oracle
                        ? "TO_TIMESTAMP_TZ(%s, 'YYYY-MM-DD HH24:MI:SS.FF9 TZH:TZM')"
                        : h2 ? "CAST(%s AS TIMESTAMP(9) WITH TIME ZONE)" : "CAST(%s AS TIMESTAMPTZ)";
        };
    }

    private static String text(Object value, @Nullable SqlDialect dialect) {
        if (value instanceof BigDecimal number) {
            // No decimal point, since which character that is depends on the session's language.
            return number.unscaledValue() + (number.scale() == 0 ? "" : "E" + -(long) number.scale());
        }
        if (value instanceof LocalDateTime time) {
            return TIMESTAMP.format(inCommonEra(time));
        }
        if (value instanceof OffsetDateTime time) {
            if (time.getOffset().getTotalSeconds() % 60 != 0) {
                throw new IllegalArgumentException("the offset is not a whole number of minutes");
            }
            return ZONED.format(inCommonEra(time.toLocalDateTime()).atOffset(time.getOffset()));
        }
        if (dialect == SqlDialect.POSTGRESQL) {
            return value.toString();
        }
        if (value instanceof Duration interval) {
            Duration size = interval.abs();
            return String.format(
                    Locale.ROOT,
                    "%s%d %02d:%02d:%02d.%09d",
                    interval.isNegative() ? "-" : "",
                    size.toDays(),
                    size.toHoursPart(),
                    size.toMinutesPart(),
                    size.toSecondsPart(),
                    size.toNanosPart());
        }
        Period interval = (Period) value;
        if (interval.getDays() != 0) {
            throw new IllegalArgumentException("an interval of years and months can have no days");
        }
        long months = Math.abs(interval.toTotalMonths());
        return (interval.toTotalMonths() < 0 ? "-" : "") + months / 12 + "-" + months % 12;
    }

    private static LocalDateTime inCommonEra(LocalDateTime time) {
        if (time.getYear() < 1 || time.getYear() > 9999) {
            throw new IllegalArgumentException("O-Bridge takes only the years 1 to 9999");
        }
        return time;
    }
}
