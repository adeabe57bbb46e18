package io.sluice.oconnector.message;

import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.NumberCodec;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.transport.WireException;
import io.sluice.value.Conversions;
import io.sluice.value.Oversize;
import io.sluice.value.Remote;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A list of parameters. The two dialects share its form and differ in their values. */
public enum ParameterBlock {
    FRAMED {
        @Override
        Object readValue(FieldReader in, ParameterType type) {
            Class<?> wanted = type.javaType();
            Encoding encoding = type.encoding();
            return Conversions.convert(
                    encoding == Encoding.NUMBER
                            ? NumberCodec.read(in.bytes(), encoding.skip(in, 0), 0, wanted)
                            : encoding.read(in, SCALE),
                    wanted);
        }

        @Override
        void writeValue(FieldWriter out, ParameterType type, Object value) {
            type.encoding().write(out, value, SCALE);
        }
    },
    /** The framed dialect with typed values, which take over where an encoding would change or refuse a value. */
    TYPED {
        @Override
        Object readValue(FieldReader in, ParameterType type) {
            return FRAMED.readValue(in, type);
        }

        @Override
        void writeValue(FieldWriter out, ParameterType type, Object value) {
            FRAMED.writeValue(out, type, value);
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

    private static final int PRESENT = 0;
    private static final int NULL = 1;
    private static final int PRESENT_AND_TYPED = 2;
    private static final int SCALE = 9;
    private static final int MAX_COUNT = 1 << 20;

    abstract Object readValue(FieldReader in, ParameterType type);

    abstract void writeValue(FieldWriter out, ParameterType type, Object value);

    /** Reads a request's parameters or, if they are returned ones, a reply's, which all have a value. */
    public List<WireParameter> read(FieldReader in, boolean returned) {
        int count = readCount(in);
        if (count == 0) {
            return List.of();
        }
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
        String name = in.readString();
        int code = in.readByte();
        int direction = direction(in.readByte());
        // A null needs no encoding, so its type need not be known.
        if (!ParameterType.isKnown(code, this == TYPED) && direction == WireParameter.IN && in.readByte() == NULL) {
            return new WireParameter(name, ParameterType.VARCHAR2, direction, null);
        }
        ParameterType type = ParameterType.of(code, this == TYPED);
        WireParameter.Composite composite = type.isComposite()
                ? new WireParameter.Composite(ValueKind.read(in), in.readString())
                : WireParameter.Composite.NONE;
        return readNullable(in, name, type, direction, composite, returned);
    }

    /** Reads a value that has come without a name and a type, since they are those of the given parameter. */
    public WireParameter readLike(FieldReader in, WireParameter model) {
        return readNullable(in, model.name(), model.type(), model.direction(), model.composite(), false);
    }

    private WireParameter readNullable(
            FieldReader in,
            String name,
            ParameterType type,
            int direction,
            WireParameter.Composite composite,
            boolean returned) {
        try {
            int presence = returned || direction == WireParameter.IN || direction == WireParameter.IN_OUT
                    ? in.readByte()
                    : NULL;
            Object value = this == TYPED
                            && presence != NULL
                            && (presence == PRESENT_AND_TYPED || type.encoding() == Encoding.TYPED)
                    ? readTyped(in, type)
                    : presence == PRESENT ? readValue(in, type) : null;
            return new WireParameter(name, type, direction, value, composite);
        } catch (Oversize tooLarge) {
            throw tooLarge;
        } catch (IllegalArgumentException | DateTimeException | ArithmeticException invalid) {
            throw new WireException("the value of parameter " + name + " " + type + " is not valid");
        }
    }

    private static @Nullable Object readTyped(FieldReader in, ParameterType type) {
        Object value = TypedValues.read(in);
        if (value == null
                || value instanceof Remote
                || (type.isComposite() && (value instanceof List || value instanceof Map))) {
            return value;
        }
        Class<?> wanted = type.isComposite() ? List.class : type.javaType();
        return Conversions.convert(value, wanted);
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
            if (parameter.type().isComposite()) {
                parameter.composite().elements().write(out);
                out.writeString(parameter.composite().typeName());
            }
            if (returned || parameter.isSent()) {
                writeLike(out, parameter, parameter.value());
            }
        }
    }

    /** Writes a value of the parameter's type, without its name and type. */
    public void writeLike(FieldWriter out, WireParameter parameter, @Nullable Object value) {
        try {
            if (value == null) {
                out.writeByte(NULL);
            } else if (!writePlain(out, parameter.type(), value)) {
                out.writeByte(PRESENT_AND_TYPED);
                TypedValues.write(out, value);
            }
        } catch (IllegalArgumentException unfit) {
            throw new IllegalArgumentException(
                    "Cannot send parameter " + parameter.name() + ": " + unfit.getMessage(), unfit);
        }
    }

    /** Returns false, with nothing written, if the value is to go as a typed one. */
    private boolean writePlain(FieldWriter out, ParameterType type, Object value) {
        if (this == TYPED
                && (type.encoding() == Encoding.TYPED
                        || value instanceof Remote
                        || (value instanceof BigDecimal number && !NumberCodec.keepsScale(number, 0)))) {
            return false;
        }
        int start = out.size();
        try {
            out.writeByte(PRESENT);
            writeValue(out, type, value);
            return true;
        } catch (IllegalArgumentException unfit) {
            if (this != TYPED) {
                throw unfit;
            }
            out.truncate(start);
            return false;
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
