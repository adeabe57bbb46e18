package io.sluice.transport;

/** Bytes that break a protocol. Nothing after them can be trusted, so the connection ends. */
public class WireException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public WireException(String message) {
        super(message);
    }

    WireException(String message, boolean stackTrace) {
        super(message, null, false, stackTrace);
    }

    /** Checks a declared length or count before anything is allocated for it. */
    public static int requireWithin(long declared, int limit, String what) {
        if (declared < 0 || declared > limit) {
            throw new WireException(what + " is declared as " + declared + ", outside the limit of 0 to " + limit);
        }
        return (int) declared;
    }
}
