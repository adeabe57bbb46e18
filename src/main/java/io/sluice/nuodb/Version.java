package io.sluice.nuodb;

/** The protocol version from which each feature exists. */
final class Version {
    static final int OLDEST = 10;
    static final int BIG_DECIMAL = 11;
    static final int QUERY_TIMEOUT = 12;
    static final int CALLS = 12;
    static final int CONNECTION_ID = 15;
    static final int COMMIT_INFO = 17;
    static final int FETCH_SIZE = 19;
    static final int CIPHER_CHOICE = 23;
    static final int ZONE_CHANGE = 25;
    static final int VECTOR = 27;
    static final int NEWEST = 27;

    private Version() {}
}
