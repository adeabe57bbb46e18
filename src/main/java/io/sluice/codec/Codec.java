package io.sluice.codec;

import java.util.ServiceLoader;
import java.util.function.Function;

/**
 * Stores an application's type as one that the driver knows. Give it to the configuration's builder, or list it for
 * {@link ServiceLoader}. It serves every protocol, is called on event loops, and never sees null.
 *
 * @param <T> the application's type
 * @param <S> the type that is stored, such as {@code String} or {@code BigDecimal}
 */
public interface Codec<T, S> {
    /** {@return the application's type} Its subtypes are bound through this codec too. */
    Class<T> type();

    /** {@return the type that is stored} */
    Class<S> storedType();

    /** {@return the value to bind} */
    S encode(T value);

    /** {@return the application's value for one that was read} */
    T decode(S stored);

    /** {@return a codec made of two functions} */
    static <T, S> Codec<T, S> of(Class<T> type, Class<S> storedType, Function<T, S> encode, Function<S, T> decode) {
        return new Codec<>() {
            @Override
            public Class<T> type() {
                return type;
            }

            @Override
            public Class<S> storedType() {
                return storedType;
            }

            @Override
            public S encode(T value) {
                return encode.apply(value);
            }

            @Override
            public T decode(S stored) {
                return decode.apply(stored);
            }
        };
    }
}
