package io.sluice.oconnector.message;

import static java.util.Objects.requireNonNull;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.transport.WireException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How a client wants its session set up. They end a login, under the names that they have in a URL.
 *
 * @param settings the database's own, in the order in which they are applied
 */
public record LoginOptions(
        @Nullable String schema,
        @Nullable String applicationName,
        ZoneId timeZone,
        @Nullable Duration lockWaitTimeout,
        Map<String, String> settings) {
    public static final LoginOptions NONE = new LoginOptions(null, null, ZoneOffset.UTC, null, Map.of());

    public static final String SCHEMA = "schema";
    public static final String APPLICATION_NAME = "applicationName";
    public static final String TIME_ZONE = "timeZone";
    public static final String LOCK_WAIT_TIMEOUT = "lockWaitTimeout";
    public static final String SETTINGS = "options";

    private static final String SETTING_PREFIX = SETTINGS + ".";
    private static final Pattern SETTING_NAME = Pattern.compile("[A-Za-z_][\\w.]*");

    /** Names that a later release has added are passed over. */
    public static LoginOptions read(FieldReader in) {
        Map<String, String> given = new HashMap<>();
        Map<String, String> settings = new LinkedHashMap<>();
        for (int left = in.readVarint(); left > 0; left--) {
            String name = in.readString();
            if (name.startsWith(SETTING_PREFIX)) {
                settings.put(name.substring(SETTING_PREFIX.length()), in.readString());
            } else {
                given.put(name, in.readString());
            }
        }
        if (!settings.keySet().stream().allMatch(SETTING_NAME.asMatchPredicate())) {
            throw new WireException("the name of a setting may have only letters, digits, _ and .");
        }
        String lockWait = given.get(LOCK_WAIT_TIMEOUT);
        try {
            return new LoginOptions(
                    given.get(SCHEMA),
                    given.get(APPLICATION_NAME),
                    ZoneId.of(given.getOrDefault(TIME_ZONE, "Z")),
                    lockWait == null ? null : Duration.ofMillis(Integer.parseUnsignedInt(lockWait) & Integer.MAX_VALUE),
                    settings);
        } catch (DateTimeException | NumberFormatException invalid) {
            throw new WireException("timeZone or lockWaitTimeout is not valid");
        }
    }

    public void write(FieldWriter out) {
        Map<String, @Nullable String> pairs = new LinkedHashMap<>();
        pairs.put(SCHEMA, schema);
        pairs.put(APPLICATION_NAME, applicationName);
        pairs.put(TIME_ZONE, timeZone.getId());
        pairs.put(
                LOCK_WAIT_TIMEOUT,
                lockWaitTimeout == null ? null : Integer.toString(OptionsCodec.millis(lockWaitTimeout)));
        settings.forEach((name, value) -> pairs.put(SETTING_PREFIX + name, value));
        pairs.values().removeIf(Objects::isNull);
        out.writeVarint(pairs.size());
        pairs.forEach((name, value) -> {
            out.writeString(name);
            out.writeString(requireNonNull(value));
        });
    }
}
