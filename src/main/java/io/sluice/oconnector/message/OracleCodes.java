package io.sluice.oconnector.message;

import java.util.Set;

/** The numbers of Oracle's errors that both ends act on. */
public final class OracleCodes {
    public static final int CANCELLED = 1013;

    /** The session was killed, has passed a limit of its profile, or has lost its instance or its socket. */
    private static final Set<Integer> END_SESSION = Set.of(
            28, 31, 1012, 1014, 1033, 1034, 1089, 1090, 1092, 2392, 2394, 2396, 2399, 3113, 3114, 3135, 17002, 17008,
            17410);

    private OracleCodes() {}

    /** Whether the error leaves no session behind, though Oracle's drivers may still call their connection open. */
    public static boolean endsSession(int code) {
        return END_SESSION.contains(code);
    }
}
