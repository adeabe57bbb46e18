package io.sluice.nuodb;

/** The first byte of a value. Where a type has a range of them, this is the one that the length is added to. */
final class Tag {
    static final int NULL = 1;
    static final int TRUE = 2;
    static final int FALSE = 3;
    static final int ZERO = 20;
    static final int INTEGER = 51;
    static final int DECIMAL = 60;
    static final int LONG_STRING = 68;
    static final int LONG_OPAQUE = 72;
    static final int DOUBLE = 77;
    static final int EPOCH_MILLIS = 86;
    static final int EPOCH_NANOS = 95;
    static final int MIDNIGHT_MILLIS = 104;
    static final int STRING = 109;
    static final int OPAQUE = 149;
    static final int BLOB = 189;
    static final int CLOB = 194;
    /** A big decimal in version 10, and a vector from version 27. */
    static final int OLD_BIG_DECIMAL_OR_VECTOR = 199;

    static final int UUID = 200;
    static final int DATE = 200;
    static final int TIME = 208;
    static final int TIMESTAMP = 216;
    static final int BIG_DECIMAL = 225;
    static final int HUGE_DECIMAL = 239;
    static final int LOCAL_TIMESTAMP = 241;

    static final int LONGEST_SHORT_TEXT = 39;

    private Tag() {}
}
