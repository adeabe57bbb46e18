package io.sluice.bridge.database.jdbc;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Jdbc;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.sql.SQLException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A method that a JDBC driver has beyond JDBC. It is found by reflection, since the driver may come from any class loader, and the
 * bridge builds without it.
 */
public final class DriverCall {
    private final @Nullable Object target;
    private final Method method;

    private DriverCall(@Nullable Object target, Method method) {
        this.target = target;
        this.method = method;
    }

    /** The target's method of this name that has so many parameters. A class stands for its static methods. */
    public static DriverCall of(Object target, String name, int parameters) throws SQLException {
        Class<?> start = target instanceof Class<?> type ? type : target.getClass();
        for (Class<?> type = start; type != null; type = type.getSuperclass()) {
            for (Method method : type.getDeclaredMethods()) {
                if (method.getName().equals(name)
                        && method.getParameterCount() == parameters
                        && method.trySetAccessible()) {
                    return new DriverCall(target instanceof Class ? null : target, method);
                }
            }
        }
        throw missing(start.getName() + "." + name);
    }

    /** Calls methods without parameters, each on the result of the one before. */
    public static Object chain(Object start, String... names) throws SQLException {
        Object result = start;
        for (String name : names) {
            result = of(result, name, 0).get();
        }
        return result;
    }

    public static Object field(Object target, String name) throws SQLException {
        return valueOf(fieldOf(target.getClass(), name), target);
    }

    public static Field fieldOf(Class<?> owner, String name) throws SQLException {
        for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name) && field.trySetAccessible()) {
                    return field;
                }
            }
        }
        throw missing(owner.getName() + "." + name);
    }

    public static Object valueOf(Field field, Object target) throws SQLException {
        try {
            return field.get(target);
        } catch (IllegalAccessException closed) {
            throw missing(field.toString());
        }
    }

    /** A class of the driver that the object belongs to. */
    public static Class<?> driverClass(Object ofDriver, String name) throws SQLException {
        try {
            return Class.forName(name, true, ofDriver.getClass().getClassLoader());
        } catch (ClassNotFoundException absent) {
            throw missing(name);
        }
    }

    /** Calls the public constructor that takes these arguments, and not just any object. */
    public static Object construct(Class<?> type, Object... arguments) throws SQLException {
        for (Constructor<?> constructor : type.getConstructors()) {
            Class<?>[] taken = constructor.getParameterTypes();
            if (taken.length == arguments.length
                    && IntStream.range(0, taken.length)
                            .allMatch(index ->
                                    taken[index] != Object.class && taken[index].isInstance(arguments[index]))) {
                try {
                    return constructor.newInstance(arguments);
                } catch (ReflectiveOperationException failure) {
                    throw failure.getCause() instanceof SQLException refusal
                            ? refusal
                            : new SQLException("The JDBC driver failed in " + type.getName(), "HY000", failure);
                }
            }
        }
        throw missing(type.getName() + "()");
    }

    /** The driver's own object behind any wrapper. */
    public static Object unwrap(java.sql.Wrapper wrapper, String className) throws SQLException {
        return wrapper.unwrap(driverClass(wrapper, className));
    }

    public Object get(Object... arguments) throws SQLException {
        return requireNonNull(call(arguments));
    }

    public @Nullable Object call(@Nullable Object... arguments) throws SQLException {
        try {
            return method.invoke(target, arguments);
        } catch (ReflectiveOperationException failure) {
            if (failure.getCause() instanceof Error error) {
                throw error;
            }
            throw failure.getCause() instanceof SQLException refusal
                    ? refusal
                    : new SQLException("The JDBC driver failed in " + method.getName(), "HY000", failure);
        }
    }

    private static SQLException missing(String what) {
        return Jdbc.unsupported(
                "The bridge cannot work with this JDBC driver or this version of it, which has no " + what);
    }
}
