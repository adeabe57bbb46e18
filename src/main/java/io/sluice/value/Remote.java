package io.sluice.value;

/** A value that stays at the server until it is read or freed by its key. */
public record Remote(Kind kind, String key) {
    public enum Kind {
        BLOB,
        CLOB,
        CURSOR
    }
}
