package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Place;
import io.sluice.sql.SqlText;
import io.sluice.value.ArrayLiteral;
import io.sluice.value.PostgresText;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Gives each value its type. Text goes without one, so that the server can take it for an enum, a UUID or JSON, except where the server
 * would have nothing to go by.
 */
final class PostgresBinder {
    /** Whether some function of this name takes a value of any type at this position, with no other argument to settle it. */
    private static final String TAKES_ANYTHING = """
   SELECT EXISTS (SELECT FROM pg_catalog.pg_proc, pg_catalog.unnest(proargtypes) WITH ORDINALITY argument (type, position)
   WHERE proname = ? AND (position = ?::int OR (provariadic <> 0 AND position = pronargs AND position < ?::int))
   AND (type = '"any"'::regtype OR (type::regtype::text IN ('anyelement', 'anynonarray', 'anycompatible')
   AND pg_catalog.oidvectortypes(proargtypes) !~ 'any(compatible)?(array|enum|range|multirange)')))""";

    private static final int KEPT_ANSWERS = 256;

    private final Jdbc jdbc;
    private final ValueMapping values;
    private final Map<Place, Boolean> takesAnything = new HashMap<>();

    PostgresBinder(Jdbc jdbc, ValueMapping values) {
        this.jdbc = jdbc;
        this.values = values;
    }

    void bind(PreparedStatement statement, int index, WireParameter parameter, Place place) throws SQLException {
        Object value = parameter.value();
        String type = parameter.isSent() ? typeOf(parameter, place) : "";
        if (type == null || value instanceof LargeValue) {
            values.bind(statement, index, parameter);
            return;
        }
        String text = value == null
                ? null
                : value instanceof String given
                        ? given
                        : value instanceof List<?> items ? ArrayLiteral.format(items) : PostgresText.format(value);
        if (type.isEmpty()) {
            statement.setObject(index, text, Types.OTHER);
            return;
        }
        Object typed = DriverCall.construct(DriverCall.driverClass(statement, "org.postgresql.util.PGobject"));
        DriverCall.of(typed, "setType", 1).call(type);
        DriverCall.of(typed, "setValue", 1).call(text);
        statement.setObject(index, typed);
    }

    /** The type to send the value's text with: empty for none, and null if the driver binds it rightly by itself. */
    private @Nullable String typeOf(WireParameter parameter, Place place) throws SQLException {
        boolean isNull = parameter.value() == null;
        // A column that is compared with a UUID or a time may well be text.
        boolean compared = place.kind() == Place.Kind.COMPARED;
        return switch (parameter.type()) {
            case CHAR, NCHAR, VARCHAR2, NVARCHAR2, CLOB, NCLOB -> takesAnything(place) ? "text" : "";
            case JSON -> takesAnything(place) ? "json" : "";
            case UUID -> compared || place.kind() == Place.Kind.STORED ? "" : "uuid";
            case TIME -> compared ? "" : "time";
            case TIME_TZ -> compared ? "" : "timetz";
            case INTERVAL_DS, INTERVAL_YM -> compared ? "" : "interval";
            case ARRAY -> arrayType(parameter.composite(), place);
            case OBJECT ->
                throw Jdbc.unsupported("Cannot bind parameter " + parameter.name()
                        + ": on PostgreSQL, write ROW(...) with a marker for each attribute");
            case REF_CURSOR -> "";
            case DATE -> isNull ? "date" : null;
            case TIMESTAMP -> isNull ? "timestamp" : null;
            case TIMESTAMP_TZ, TIMESTAMP_LTZ -> isNull ? "timestamptz" : null;
            case BLOB -> isNull ? "bytea" : null;
            default -> null;
        };
    }

    private static String arrayType(WireParameter.Composite array, Place place) {
        boolean settledByPlace = place.kind() != Place.Kind.ARGUMENT && place.kind() != Place.Kind.OTHER;
        return switch (array.elements()) {
            case NONE -> "";
            case TEXT -> settledByPlace ? "" : "_text";
            case GUID -> settledByPlace ? "" : "_uuid";
            case BOOLEAN -> "_bool";
            case BYTE, SHORT -> "_int2";
            case INTEGER -> "_int4";
            case LONG -> "_int8";
            case FLOAT -> "_float4";
            case DOUBLE -> "_float8";
            case BINARY -> "_bytea";
            case ZONED_TIME -> "_timetz";
            case ZONED -> "_timestamptz";
            default -> "_" + NativeType.nameOf(array.elements()).toLowerCase(Locale.ROOT);
        };
    }

    private boolean takesAnything(Place place) throws SQLException {
        if (place.kind() != Place.Kind.ARGUMENT) {
            return false;
        }
        Boolean known = takesAnything.get(place);
        if (known == null) {
            String position = Integer.toString(place.argument() + 1);
            known = place.name().equals("ROW")
                    || jdbc.ask(
                                    TAKES_ANYTHING,
                                    SqlText.unquoted(place.name()).toLowerCase(Locale.ROOT),
                                    position,
                                    position)
                            .get(0)
                            .startsWith("t");
            if (takesAnything.size() == KEPT_ANSWERS) {
                takesAnything.clear();
            }
            takesAnything.put(place, known);
        }
        return known;
    }
}
