package io.sluice.oconnector.codec;

import io.sluice.transport.WireException;
import io.sluice.value.Conversions;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.List;

/** A list of parameters. The two dialects share its form and differ in their values. */
public enum ParameterBlock {
    FRAMED {
        @Override
        Object readValue(FieldReader in, ParameterType type) {
            return Conversions.convert(
                    type.encoding().read(in, type.encoding() == Encoding.NUMBER ? 0 : SCALE),
                    type.type().getJavaType());
        }

        @Override
        void writeValue(FieldWriter out, ParameterType type, Object value) {
            type.encoding().write(out, value, SCALE);
        }
    },
    O_BRIDGE {
        @Override
        Object readValue(FieldReader in, ParameterType type) {
            return DotNetValues.read(in, type);
        }

        @Override
        void writeValue(FieldWriter out, ParameterType type, Object value) {
            DotNetValues.write(out, type, value);
        }
    };

    private static final int SCALE = 9;
    private static final int MAX_COUNT = 1 << 20;

    abstract Object readValue(FieldReader in, ParameterType type);

    abstract void writeValue(FieldWriter out, ParameterType type, Object value);

    /** Reads a request's parameters or, if they are returned ones, a reply's, which all have a value. */
    public List<WireParameter> read(FieldReader in, boolean returned) {
        int count = readCount(in);
        List<WireParameter> parameters = new ArrayList<>(Math.min(count, 16));
        while (parameters.size() < count) {
            parameters.add(readOne(in, returned));
        }
        return parameters;
    }

    private static int readCount(FieldReader in) {
        return WireException.requireWithin(in.readVarint(), MAX_COUNT, "the number of parameters");
    }

    public WireParameter readOne(FieldReader in, boolean returned) {
        WireParameter parameter =
                new WireParameter(in.readString(), ParameterType.of(in.readByte()), direction(in.readByte()), null);
        try {
            boolean hasValue = (returned || parameter.isSent()) && in.readByte() == 0;
            return hasValue ? parameter.withValue(readValue(in, parameter.type())) : parameter;
        } catch (IllegalArgumentException | DateTimeException | ArithmeticException invalid) {
            throw new WireException("the value of parameter " + parameter + " is not valid");
        }
    }

    public void write(FieldWriter out, List<WireParameter> parameters, boolean returned) {
        if (parameters.size() > MAX_COUNT) {
            throw new IllegalArgumentException("A statement can have at most " + MAX_COUNT + " parameters");
        }
        out.writeVarint(parameters.size());
        for (WireParameter parameter : parameters) {
            out.writeString(parameter.name());
            out.writeByte(parameter.type().code);
            out.writeByte(parameter.direction());
            if (returned || parameter.isSent()) {
                writeNullable(out, parameter);
            }
        }
    }

    private void writeNullable(FieldWriter out, WireParameter parameter) {
        out.writeByte(parameter.value() == null ? 1 : 0);
        try {
            if (parameter.value() != null) {
                writeValue(out, parameter.type(), parameter.value());
            }
        } catch (IllegalArgumentException unfit) {
            throw new IllegalArgumentException(
                    "Cannot send parameter " + parameter.name() + ": " + unfit.getMessage(), unfit);
        }
    }

    private static int direction(int code) {
        if (code != WireParameter.IN
                && code != WireParameter.OUT
                && code != WireParameter.IN_OUT
                && code != WireParameter.RETURN_VALUE) {
            throw new WireException("there is no parameter direction " + code);
        }
        return code;
    }
}
