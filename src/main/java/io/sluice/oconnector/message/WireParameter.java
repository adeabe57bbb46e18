package io.sluice.oconnector.message;

import io.sluice.oconnector.value.ValueKind;
import org.jspecify.annotations.Nullable;

/** A parameter on its way to the server or back. Its value has the Java type of its type. */
public record WireParameter(
        String name,
        ParameterType type,
        int direction,
        @Nullable Object value,
        Composite composite) {
    public static final int IN = 1;
    public static final int OUT = 2;
    public static final int IN_OUT = 3;
    public static final int RETURN_VALUE = 6;

    /**
     * What an array or an object is made of. Its value is a list.
     *
     * @param typeName the database's name for its type, or empty
     */
    public record Composite(ValueKind elements, String typeName) {
        public static final Composite NONE = new Composite(ValueKind.NONE, "");
    }

    public WireParameter(String name, ParameterType type, int direction, @Nullable Object value) {
        this(name, type, direction, value, Composite.NONE);
    }

    public boolean isSent() {
        return direction == IN || direction == IN_OUT;
    }

    public boolean isReturned() {
        return direction != IN;
    }

    public WireParameter withValue(@Nullable Object newValue) {
        return new WireParameter(name, type, direction, newValue, composite);
    }

    @Override
    public String toString() {
        return name + " " + type;
    }
}
