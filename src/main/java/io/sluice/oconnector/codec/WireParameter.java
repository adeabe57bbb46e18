package io.sluice.oconnector.codec;

import org.jspecify.annotations.Nullable;

/** A parameter on its way to the server or back. Its value has the Java type of its type. */
public record WireParameter(
        String name,
        ParameterType type,
        int direction,
        @Nullable Object value) {
    public static final int IN = 1;
    public static final int OUT = 2;
    public static final int IN_OUT = 3;
    public static final int RETURN_VALUE = 6;

    public boolean isSent() {
        return direction == IN || direction == IN_OUT;
    }

    public boolean isReturned() {
        return direction != IN;
    }

    public WireParameter withValue(@Nullable Object newValue) {
        return new WireParameter(name, type, direction, newValue);
    }

    @Override
    public String toString() {
        return name + " " + type;
    }
}
