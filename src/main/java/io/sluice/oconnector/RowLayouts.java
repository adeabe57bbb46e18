package io.sluice.oconnector;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.row.HeaderColumns;
import io.sluice.oconnector.row.RowLayout;
import io.sluice.oconnector.value.FieldReader;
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
    private final Server server;
    private HeaderColumns reading;
    private byte[] lastHeader = {};
    private @Nullable RowLayout last;

    RowLayouts(HeaderColumns reading, Server server) {
        this.reading = reading;
        this.server = server;
    }

    void setZone(@Nullable ZoneId zone) {
        if (!Objects.equals(zone, reading.zone())) {
            reading = new HeaderColumns(zone, reading.nativeTypes());
            known.clear();
            last = null;
        }
    }

    /** In compact messages an empty header stands for the one before. */
    RowLayout of(FieldReader header) {
        boolean isRepeated = (!header.hasRemaining() && server.offers(Codes.Extension.COMPACT))
                || Arrays.equals(
                        lastHeader,
                        0,
                        lastHeader.length,
                        header.bytes(),
                        header.position(),
                        header.position() + header.remaining());
        if (!isRepeated) {
            lastHeader = header.readBytes(header.remaining());
            last = null;
        }
        if (last == null) {
            last = lastHeader.length > LONGEST_KEPT ? parse(lastHeader) : find(lastHeader);
        }
        return last;
    }

    private RowLayout find(byte[] header) {
        if (known.size() == KEPT) {
            known.clear();
        }
        return known.computeIfAbsent(ByteBuffer.wrap(header), key -> parse(header));
    }

    private RowLayout parse(byte[] header) {
        FieldReader in = new FieldReader(header);
        return new RowLayout(
                server.offers(Codes.Extension.TYPED_VALUES)
                        ? ColumnHeader.readAllWithNative(in)
                        : ColumnHeader.readAll(in),
                reading);
    }
}
