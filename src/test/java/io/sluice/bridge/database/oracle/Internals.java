package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.jdbc.DriverCall;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.dynamic.loading.ClassLoadingStrategy;
import net.bytebuddy.implementation.MethodDelegation;
import net.bytebuddy.implementation.bind.annotation.AllArguments;
import net.bytebuddy.implementation.bind.annotation.Origin;
import net.bytebuddy.implementation.bind.annotation.RuntimeType;
import net.bytebuddy.implementation.bind.annotation.SuperCall;
import net.bytebuddy.implementation.bind.annotation.This;
import net.bytebuddy.matcher.ElementMatchers;

/** Reaches ojdbc's package-private classes, to make them without a database. */
public final class Internals {
    /** Stands in for some methods of a class. */
    @FunctionalInterface
    interface Replacement {
        Object call(Object self, String method, Object[] arguments, Callable<?> original) throws Exception;
    }

    /** Answers the methods of an interface by their names. */
    @FunctionalInterface
    interface Answers {
        Object to(String method, Object[] arguments) throws Exception;
    }

    private final Replacement replacement;

    private Internals(Replacement replacement) {
        this.replacement = replacement;
    }

    @RuntimeType
    public Object intercept(
            @This Object self, @Origin Method method, @AllArguments Object[] arguments, @SuperCall Callable<?> original)
            throws Exception {
        return replacement.call(self, method.getName(), arguments, original);
    }

    static Class<?> driverClass(String name) {
        try {
            return Class.forName("oracle.jdbc." + name);
        } catch (ClassNotFoundException absent) {
            throw new IllegalStateException(absent);
        }
    }

    static Class<?> subclass(String name, Replacement replacement, String methods) {
        Class<?> base = driverClass("driver." + name);
        try {
            return new ByteBuddy()
                    .subclass(base)
                    .name(base.getName() + "Offline")
                    .method(ElementMatchers.namedOneOf(methods.split(" ", -1)))
                    .intercept(MethodDelegation.withDefaultConfiguration()
                            .filter(ElementMatchers.named("intercept"))
                            .to(new Internals(replacement)))
                    .make()
                    .load(
                            base.getClassLoader(),
                            ClassLoadingStrategy.UsingLookup.of(
                                    MethodHandles.privateLookupIn(base, MethodHandles.lookup())))
                    .getLoaded();
        } catch (IllegalAccessException closed) {
            throw new IllegalStateException(closed);
        }
    }

    static Object construct(Class<?> type, Object... arguments) throws ReflectiveOperationException {
        for (Constructor<?> constructor : type.getDeclaredConstructors()) {
            Class<?>[] taken = constructor.getParameterTypes();
            if (taken.length == arguments.length
                    && IntStream.range(0, taken.length)
                            .allMatch(
                                    index -> taken[index].isPrimitive() || taken[index].isInstance(arguments[index]))) {
                constructor.setAccessible(true);
                return constructor.newInstance(arguments);
            }
        }
        throw new NoSuchMethodException(type.getName());
    }

    static void set(Object target, String field, Object value) throws SQLException, IllegalAccessException {
        DriverCall.fieldOf(target.getClass(), field).set(target, value);
    }

    static <T> T fake(Class<T> type, Answers answers) {
        return type.cast(Proxy.newProxyInstance(
                Internals.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    Object answer = answers.to(method.getName(), arguments);
                    return answer == null && method.getReturnType() == boolean.class ? (Object) false : answer;
                }));
    }
}
