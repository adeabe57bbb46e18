package io.sluice.config;

import io.sluice.text.Quantities;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One option of a {@link SluiceConfiguration}: its name in a URL, its type and its default.
 *
 * @param <T> the type of its value
 */
public final class Setting<T> {

    private final String name;
    private final @Nullable T defaultValue;
    private final String accepts;
    private final boolean secret;
    private final Function<Object, @Nullable T> reader;

    private Setting(
            String name,
            @Nullable T defaultValue,
            String accepts,
            boolean secret,
            Function<Object, @Nullable T> reader) {
        this.name = name;
        this.defaultValue = defaultValue;
        this.accepts = accepts;
        this.secret = secret;
        this.reader = reader;
    }

    static Setting<String> text(String name) {
        return new Setting<>(name, null, "text", false, Object::toString);
    }

    static Setting<String> secret(String name) {
        return new Setting<>(name, null, "text", true, Object::toString);
    }

    static Setting<Boolean> flag(String name, boolean defaultValue) {
        return new Setting<>(name, defaultValue, "true or false", false, value -> switch (normalized(value)) {
            case "true" -> true;
            case "false" -> false;
            default -> null;
        });
    }

    static Setting<Integer> number(String name, @Nullable Integer defaultValue, int least, int most) {
        return new Setting<>(name, defaultValue, "a whole number from " + least + " to " + most, false, value -> {
            int number = Integer.parseInt(normalized(value));
            return number >= least && number <= most ? number : null;
        });
    }

    static Setting<Integer> size(String name, int defaultValue) {
        return new Setting<>(name, defaultValue, "a size", false, value -> Quantities.size(name, value.toString()));
    }

    static Setting<Duration> duration(String name, @Nullable Duration defaultValue) {
        return new Setting<>(
                name, defaultValue, "a duration", false, value -> Quantities.duration(name, value.toString()));
    }

    static Setting<ZoneId> zone(String name) {
        return new Setting<>(
                name,
                ZoneId.of("UTC"),
                "a region id, such as Europe/Paris, or an offset, such as -03:30",
                false,
                value -> {
                    // A bare plus sign in a URL arrives as a space.
                    String id = value.toString().strip().replaceFirst("^(UTC|GMT)? ?(?=\\d)", "$1+");
                    return ZoneId.of(id);
                });
    }

    /** Its values are never shown, since a session setting may hold a key. */
    static Setting<Map<String, String>> pairs(String name) {
        return new Setting<>(name, null, "settings of the form name=value;name=value", true, value -> {
            Map<String, String> pairs = new LinkedHashMap<>();
            if (value instanceof Map<?, ?> given) {
                given.forEach((key, setting) -> pairs.put(key.toString(), setting.toString()));
            } else {
                for (String pair : value.toString().split(";", -1)) {
                    String[] parts = pair.split("=", 2);
                    if (parts.length == 2) {
                        pairs.put(parts[0].strip(), parts[1].strip());
                    } else if (!pair.isBlank()) {
                        return null;
                    }
                }
            }
            return pairs.keySet().stream().allMatch(key -> key.matches("[A-Za-z_][\\w.-]*"))
                    ? Collections.unmodifiableMap(pairs)
                    : null;
        });
    }

    static <E extends Enum<E>> Setting<E> choice(String name, Class<E> type, @Nullable E defaultValue) {
        Map<String, E> choices = new LinkedHashMap<>();
        for (E choice : type.getEnumConstants()) {
            choices.put(spelling(choice), choice);
        }
        return new Setting<>(
                name,
                defaultValue,
                "one of " + String.join(", ", choices.keySet()),
                false,
                value -> choices.get(spelling(value)));
    }

    /** An option that only code can give. The cast is as safe as erasure allows. */
    @SuppressWarnings("unchecked")
    static <T> Setting<T> object(String name, Class<? super T> type) {
        return new Setting<>(
                name, null, "a " + type.getName(), false, value -> type.isInstance(value) ? (T) value : null);
    }

    /** {@return the option's name in a URL} */
    public String name() {
        return name;
    }

    @Nullable
    T defaultValue() {
        return defaultValue;
    }

    /** Takes a typed value or its text. */
    T read(Object value) {
        T result;
        try {
            result = reader.apply(value);
        } catch (NumberFormatException | DateTimeException unreadable) {
            result = null;
        }
        if (result == null) {
            throw Quantities.refusal(name, accepts, show(value));
        }
        return result;
    }

    String show(Object value) {
        return secret ? "***" : value.toString();
    }

    private static String spelling(Object choice) {
        return normalized(choice).replace('_', '-');
    }

    private static String normalized(Object value) {
        return value.toString().strip().toLowerCase(Locale.ROOT);
    }

    @Override
    public String toString() {
        return name;
    }
}
