package io.sluice.oconnector;

import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldReader;
import io.sluice.oconnector.codec.HeaderColumns;
import io.sluice.oconnector.codec.RowLayout;
import java.nio.ByteBuffer;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The layouts of a connection's recent results. Repeated statements have the same header, and parsing it costs more than a short result's rows. */
final class RowLayouts {
    private static final int KEPT = 32;
    private static final int LONGEST_KEPT = 4096;

    private final Map<ByteBuffer, RowLayout> known = new HashMap<>();
    private final boolean withNative;
    private HeaderColumns reading;
    private byte[] lastHeader = {};
    private @Nullable RowLayout last;

    RowLayouts(HeaderColumns reading, boolean withNative) {
        this.reading = reading;
        this.withNative = withNative;
    }

    void setZone(@Nullable ZoneId zone) {
        if (!Objects.equals(zone, reading.zone())) {
            reading = new HeaderColumns(zone, reading.nativeTypes());
            known.clear();
            last = null;
        }
    }

    RowLayout of(FieldReader header) {
        if (last != null
                && Arrays.equals(
                        lastHeader,
                        0,
                        lastHeader.length,
                        header.bytes(),
                        header.position(),
                        header.position() + header.remaining())) {
            return last;
        }
        byte[] bytes = header.readBytes(header.remaining());
        if (bytes.length > LONGEST_KEPT) {
            return parse(bytes);
        }
        if (known.size() == KEPT) {
            known.clear();
        }
        last = known.computeIfAbsent(ByteBuffer.wrap(bytes), key -> parse(bytes));
        lastHeader = bytes;
        return last;
    }

    private RowLayout parse(byte[] header) {
        FieldReader in = new FieldReader(header);
        return new RowLayout(withNative ? ColumnHeader.readAllWithNative(in) : ColumnHeader.readAll(in), reading);
    }
}
