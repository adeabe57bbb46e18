package io.sluice.bridge.memory;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/** Where bytes wait that the heap has no room for. */
public final class TemporaryFiles {
    private TemporaryFiles() {}

    /** The file is deleted when the channel is closed. */
    public static FileChannel open(String suffix) throws IOException {
        return FileChannel.open(
                Files.createTempFile("sluice-bridge", suffix),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    }
}
