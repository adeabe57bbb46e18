package io.sluice.client.mapping;

import java.lang.reflect.AccessibleObject;
import org.jspecify.annotations.Nullable;

/** Calls the application's code, and lets what that throws through as it is. */
final class Reflection {
    @FunctionalInterface
    interface Call<T extends @Nullable Object> {
        T call() throws ReflectiveOperationException;
    }

    private Reflection() {}

    static <T extends @Nullable Object> T run(Call<T> call) {
        try {
            return call.call();
        } catch (ReflectiveOperationException failure) {
            throw unwrapped(failure);
        }
    }

    static RuntimeException unwrapped(ReflectiveOperationException failure) {
        return failure.getCause() instanceof RuntimeException thrown ? thrown : new IllegalStateException(failure);
    }

    static <T extends AccessibleObject> T opened(T member) {
        member.setAccessible(true);
        return member;
    }
}
