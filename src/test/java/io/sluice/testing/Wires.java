package io.sluice.testing;

import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static java.nio.charset.StandardCharsets.UTF_8;

/** o-Connector's building blocks in hexadecimal, written without the driver's codecs. */
public final class Wires {
    /** One nullable NUMBER column named N. */
    public static final String NUMBER_COLUMN = "01 00" + string("N") + string("NUMBER");

    private Wires() {}

    public static String text(String text) {
        return hex(text.getBytes(UTF_8));
    }

    public static String string(String text) {
        StringBuilder count = new StringBuilder();
        int rest = text.getBytes(UTF_8).length;
        for (; rest > 127; rest >>= 7) {
            count.append(String.format("%02x", (rest & 127) | 128));
        }
        return count + String.format("%02x", rest) + text(text);
    }

    public static String frame(int code, String payload) {
        return String.format("%02x%08x", code, unhex(payload).length) + payload;
    }

    public static String query(String sql, String parameters) {
        return frame(0x20, String.format("%08x", sql.getBytes(UTF_8).length) + text(sql) + parameters);
    }
}
