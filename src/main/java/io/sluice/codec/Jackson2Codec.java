package io.sluice.codec;

import com.fasterxml.jackson.databind.ObjectMapper;

/** Maps a JSON column to an object through Jackson 2, which the application adds. */
@SuppressWarnings("exports") // Whoever calls this has Jackson.
public final class Jackson2Codec {
    private Jackson2Codec() {}

    /** {@return a codec that stores the type as JSON} */
    public static <T> Codec<T, ?> of(Class<T> type, ObjectMapper mapper) {
        return new JsonCodec<>(type, mapper::writeValueAsString, json -> mapper.readValue(json, type));
    }
}
