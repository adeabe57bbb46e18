package io.sluice.cli;

import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A way to write results. */
interface ResultFormat {
    /** Called before a result's rows, and again if their columns change. */
    void begin(List<String> names) throws IOException;

    void row(List<@Nullable Object> values) throws IOException;

    void end() throws IOException;

    /** Writes what it holds back. */
    default void flush() throws IOException {}

    /** A count is no data, so by default it stays out of the output. */
    default void count(long rowsChanged) throws IOException {
        System.err.println(changed(rowsChanged));
    }

    static String changed(long rows) {
        return rows + (rows == 1 ? " row changed" : " rows changed");
    }

    static String text(Object value) {
        if (value instanceof Map || ArrayConversions.isArray(value.getClass())) {
            return JsonFormat.json(value);
        }
        if (value instanceof ByteBuffer bytes) {
            return "0x" + HexFormat.of().formatHex(Lobs.copyOf(bytes));
        }
        if (value instanceof LocalDateTime time) {
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
        }
        if (value instanceof OffsetDateTime time) {
            return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time);
        }
        return value instanceof LocalTime time
                ? DateTimeFormatter.ISO_LOCAL_TIME.format(time)
                : Conversions.convert(value, String.class);
    }
}
