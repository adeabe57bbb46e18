package io.sluice.protocol;

/** What PostgreSQL is told in the same words on both routes, through the bridge and directly. */
public final class PostgresSql {
    private PostgresSql() {}

    /** A standby refuses READ WRITE. */
    public static String begin(TransactionOptions options, boolean mayBeStandby) {
        return "BEGIN"
                + (options.isolation() == null
                        ? ""
                        : " ISOLATION LEVEL " + options.isolation().asSql())
                + switch (options.access()) {
                    case DEFAULT -> "";
                    case READ_ONLY -> " READ ONLY";
                    case READ_WRITE -> mayBeStandby ? "" : " READ WRITE";
                };
    }
}
