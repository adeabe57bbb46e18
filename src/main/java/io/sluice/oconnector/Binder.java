package io.sluice.oconnector;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Type;
import io.sluice.codec.NamedType;
import io.sluice.codec.SluiceType;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Request;
import io.sluice.value.Conversions;
import io.sluice.value.Remote;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Chooses the wire type of each argument. */
final class Binder {
    /** Oracle binds nothing longer as VARCHAR2 or RAW. */
    private static final int MAX_INLINE_BYTES = 32_767;

    private static final Map<Class<?>, ParameterType> BY_CLASS = Map.ofEntries(
            Map.entry(String.class, ParameterType.VARCHAR2),
            Map.entry(UUID.class, ParameterType.VARCHAR2),
            Map.entry(LocalTime.class, ParameterType.VARCHAR2),
            Map.entry(OffsetTime.class, ParameterType.VARCHAR2),
            Map.entry(Short.class, ParameterType.INT16),
            Map.entry(Integer.class, ParameterType.INT32),
            Map.entry(Long.class, ParameterType.INT64),
            Map.entry(BigDecimal.class, ParameterType.DECIMAL),
            Map.entry(Float.class, ParameterType.BINARY_FLOAT),
            Map.entry(Double.class, ParameterType.BINARY_DOUBLE),
            Map.entry(Boolean.class, ParameterType.BOOLEAN),
            Map.entry(ByteBuffer.class, ParameterType.RAW),
            Map.entry(LocalDate.class, ParameterType.DATE),
            Map.entry(LocalDateTime.class, ParameterType.TIMESTAMP),
            Map.entry(OffsetDateTime.class, ParameterType.TIMESTAMP_TZ),
            Map.entry(Duration.class, ParameterType.INTERVAL_DS),
            Map.entry(Period.class, ParameterType.INTERVAL_YM));

    private static final Map<Type, ParameterType> BY_SQL_TYPE = Map.of(
            R2dbcType.CHAR,
            ParameterType.CHAR,
            R2dbcType.NCHAR,
            ParameterType.NCHAR,
            R2dbcType.NVARCHAR,
            ParameterType.NVARCHAR2,
            R2dbcType.CLOB,
            ParameterType.CLOB,
            R2dbcType.NCLOB,
            ParameterType.NCLOB,
            R2dbcType.BLOB,
            ParameterType.BLOB,
            R2dbcType.BOOLEAN,
            ParameterType.BOOLEAN,
            SluiceType.JSON,
            ParameterType.JSON);

    /** A server without typed values gets these as text. */
    private static final Map<Class<?>, ParameterType> TYPED_BY_CLASS = Map.of(
            UUID.class,
            ParameterType.UUID,
            LocalTime.class,
            ParameterType.TIME,
            OffsetTime.class,
            ParameterType.TIME_TZ,
            Result.class,
            ParameterType.REF_CURSOR,
            Map.class,
            ParameterType.OBJECT);

    private Binder() {}

    static boolean canBind(Class<?> type, Server server) {
        return BY_CLASS.containsKey(type)
                || (server.offers(Codes.Extension.TYPED_VALUES)
                        && (TYPED_BY_CLASS.containsKey(type)
                                || type == Object[].class
                                || (type.isArray() && BY_CLASS.containsKey(type.getComponentType()))));
    }

    static List<WireParameter> bind(Request request, List<Argument> arguments, Server server) {
        List<WireParameter> parameters = new ArrayList<>(arguments.size());
        for (int slot = 0; slot < arguments.size(); slot++) {
            Argument argument = arguments.get(slot);
            ParameterType type = typeOf(argument, server);
            int direction = switch (argument.direction()) {
                case IN -> WireParameter.IN;
                case OUT -> WireParameter.OUT;
                case IN_OUT -> WireParameter.IN_OUT;
            };

            parameters.add(new WireParameter(
                    request.sql().names().get(slot), type, direction, valueOf(argument, type), compositeOf(argument)));
        }
        return parameters;
    }

    static @Nullable Object valueOf(Argument argument, ParameterType type) {
        return argument.value() == null || argument.value() instanceof Remote
                ? argument.value()
                : Conversions.convert(argument.value(), type.javaType());
    }

    /** Whether two binding sets are sure to be given the same types, and to send every value. */
    static boolean areAlike(List<Argument> first, List<Argument> second) {
        for (int slot = 0; slot < first.size(); slot++) {
            Argument one = first.get(slot);
            Argument other = second.get(slot);
            if (one.javaType() != other.javaType()
                    || !Objects.equals(one.sqlType(), other.sqlType())
                    || !isOrdinary(one)
                    || !isOrdinary(other)) {
                return false;
            }
        }
        return true;
    }

    private static boolean isOrdinary(Argument argument) {
        return argument.direction() == Argument.Direction.IN
                && !(argument.value() instanceof Remote)
                && !isLarge(argument.value());
    }

    private static boolean isLarge(@Nullable Object value) {
        if (value instanceof String text) {
            return text.length() > MAX_INLINE_BYTES / 3
                    && (text.length() > MAX_INLINE_BYTES || text.getBytes(UTF_8).length > MAX_INLINE_BYTES);
        }
        return value instanceof ByteBuffer bytes && bytes.remaining() > MAX_INLINE_BYTES;
    }

    private static WireParameter.Composite compositeOf(Argument argument) {
        if (!argument.javaType().isArray() && argument.javaType() != Map.class) {
            return WireParameter.Composite.NONE;
        }
        return new WireParameter.Composite(
                argument.javaType().isArray() ? ValueKind.of(argument.javaType().getComponentType()) : ValueKind.NONE,
                argument.sqlType() instanceof NamedType named ? named.getName() : "");
    }

    private static ParameterType typeOf(Argument argument, Server server) {
        ParameterType asked = argument.sqlType() == null ? null : BY_SQL_TYPE.get(argument.sqlType());
        if (asked != null) {
            return asked;
        }
        if (argument.value() instanceof Remote remote) {
            return remote.kind() == Remote.Kind.CLOB ? ParameterType.CLOB : ParameterType.BLOB;
        }
        ParameterType typed =
                argument.javaType().isArray() ? ParameterType.ARRAY : TYPED_BY_CLASS.get(argument.javaType());
        if (typed != null && server.offers(Codes.Extension.TYPED_VALUES)) {
            return typed;
        }
        if (isLarge(argument.value())) {
            return argument.value() instanceof String ? ParameterType.CLOB : ParameterType.BLOB;
        }
        // SQL has no BOOLEAN before Oracle 23, and every version takes 1 and 0. Our bridge decides this itself.
        if (argument.javaType() == Boolean.class && server.isOracle() && !server.extended()) {
            return ParameterType.INT32;
        }
        return BY_CLASS.getOrDefault(argument.javaType(), ParameterType.VARCHAR2);
    }
}
