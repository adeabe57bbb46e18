package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.ArrayLiteral;
import io.sluice.value.PostgresText;
import io.sluice.value.Remote;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import org.jspecify.annotations.Nullable;

/** How PostgreSQL's values are read. {@link PostgresBinder} binds them. */
final class PostgresValues extends ValueMapping {
    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        int scale = metadata.getScale(index);
        int fractionDigits = scale >= 0 && scale <= 6 ? scale : 6;
        return switch (metadata.getColumnTypeName(index)) {
            case "timestamptz" -> JdbcColumn.zoned(fractionDigits);
            case "timetz" -> JdbcColumn.zonedTime();
            case "bool" -> JdbcColumn.truth();
            case "money", "bit" -> JdbcColumn.text("VARCHAR2");
            case "jsonb" -> JdbcColumn.text("JSON");
            case "numeric" -> JdbcColumn.standard(metadata, index, 0).withGetter(PostgresValues::numeric);
            // These arrive as UTF-8 and leave as UTF-8.
            case "text", "varchar", "bpchar" ->
                JdbcColumn.standard(metadata, index, 0).withGetter(ResultSet::getBytes);
            default -> JdbcColumn.standard(metadata, index, fractionDigits);
        };
    }

    /** The driver gives NaN and the infinities as doubles. */
    private static @Nullable Object numeric(ResultSet rows, int index) throws SQLException {
        Object value = rows.getObject(index);
        return value instanceof Double ? Irregular.typed(value) : value;
    }

    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        String name = metadata.getColumnTypeName(index);

        if (metadata.getColumnType(index) == Types.ARRAY) {
            ValueKind kind = NativeType.kindNamed(name.replaceFirst("^_", ""));
            // Boxes are the one type whose arrays are not separated by commas.
            return name.equals("_box")
                    ? NativeType.AS_HEADER
                    : new NativeType(kind == ValueKind.NONE ? ValueKind.TEXT : kind, true, null);
        }
        if (name.equals("numeric") && metadata.getPrecision(index) == 0) {
            return new NativeType(ValueKind.NONE, false, ResultSet::getObject);
        }
        if (name.equals("refcursor")) {
            return new NativeType(ValueKind.REMOTE, false, (rows, at) -> {
                String cursor = rows.getString(at);
                return cursor == null ? null : new TypedValues.Spelled(cursor, new Remote(Remote.Kind.CURSOR, cursor));
            });
        }
        return name.equals("timetz") ? NativeType.of(ValueKind.ZONED_TIME) : super.nativeType(metadata, index);
    }

    @Override
    protected @Nullable Object returnedInRow(ResultSet rows, int index, WireParameter parameter) throws SQLException {
        Object value = super.returnedInRow(rows, index, parameter);
        if (value instanceof String text && parameter.type() == ParameterType.ARRAY) {
            Class<?> element = nativeType(rows.getMetaData(), index).kind().javaType();
            return ArrayLiteral.parse(text, item -> PostgresText.parse(item, element));
        }
        return value instanceof String name && parameter.type() == ParameterType.REF_CURSOR
                ? new Remote(Remote.Kind.CURSOR, name)
                : value;
    }

    @Override
    protected void bindLarge(PreparedStatement statement, int index, WireParameter parameter, LargeValue value)
            throws SQLException {
        if (value.isText()) {
            statement.setObject(index, value.whole(), Types.OTHER);
        } else {
            super.bindLarge(statement, index, parameter, value);
        }
    }

    @Override
    public boolean bindsWhole(LargeValue value) {
        return value.isText();
    }
}
