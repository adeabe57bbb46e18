package io.sluice.oconnector.row;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.ValueKind;

/**
 * What the database itself calls a column, and how its usual R2DBC driver reads it.
 *
 * @param kind that of its values, or of an array's elements
 * @param isTyped whether its values are {@link TypedValues}. If not, an array comes as PostgreSQL's text for it
 */
public record NativeColumn(String name, String typeName, ValueKind kind, boolean isArray, boolean isTyped) {
    private static final int ARRAY = 1;
    private static final int TYPED = 2;

    static NativeColumn read(FieldReader in) {
        int flags = in.readByte();
        return new NativeColumn(
                in.readString(), in.readString(), ValueKind.read(in), (flags & ARRAY) != 0, (flags & TYPED) != 0);
    }

    void write(FieldWriter out) {
        out.writeByte((isArray ? ARRAY : 0) | (isTyped ? TYPED : 0));
        out.writeString(name);
        out.writeString(typeName);
        kind.write(out);
    }
}
