package io.sluice.bridge.wire;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.TemporaryFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The rows of a write, on disk until its commit has succeeded. A short reply never gets here: it waits in the reply's buffer. */
final class Spool {
    private final List<Integer> sizes = new ArrayList<>();
    private @Nullable FileChannel file;

    void add(byte[] bytes, int count) throws IOException {
        if (file == null) {
            file = TemporaryFiles.open(".rows");
        }
        Channels.newOutputStream(file).write(bytes, 0, count);
        sizes.add(count);
    }

    boolean isEmpty() {
        return sizes.isEmpty();
    }

    /** Returns false if it stopped early. The first part, which has the header, is always sent. */
    boolean replay(ClientStream stream, BooleanSupplier unwanted) throws IOException {
        if (file == null) {
            return true;
        }
        InputStream parts = Channels.newInputStream(file.position(0));
        for (int index = 0; index < sizes.size(); index++) {
            if (index > 0 && unwanted.getAsBoolean()) {
                return false;
            }
            stream.write(parts.readNBytes(sizes.get(index)), sizes.get(index));
        }
        return true;
    }

    void close() {
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException failure) {
            BridgeLog.warn("A temporary file did not close: " + failure.getMessage());
        }
    }
}
