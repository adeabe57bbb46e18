package io.sluice.cli;

import io.sluice.bridge.memory.TemporaryFiles;
import io.sluice.text.SavedText;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.SequenceInputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;

/** A script's text, which can be read several times without being on the heap. It is a copy, since a pipe can be read only once and a file may change. The copy goes with the process. */
final class ScriptFile {
    private static final int MAX_SIZE = 64 << 20;
    private static final int LARGEST_ON_HEAP = 1 << 20;

    /** Some Windows programs end a file with it. */
    private static final char CONTROL_Z = 0x1A;

    private final byte[] start;
    private @Nullable FileChannel rest;
    private long characters;

    /** Where lines end in a bare line feed, a carriage return is somebody's data. */
    private boolean keepsReturns;

    /** Throws {@link IllegalArgumentException} with the name and the reason. */
    ScriptFile(SavedText.Source source, String name) {
        try (InputStream in = source.open()) {
            start = in.readNBytes(LARGEST_ON_HEAP);
            if (start.length == LARGEST_ON_HEAP) {
                rest = copy(in);
            }
            survey();
        } catch (IOException | IllegalArgumentException unreadable) {
            throw SavedText.cannotRead(name, unreadable);
        }
    }

    private FileChannel copy(InputStream in) throws IOException {
        FileChannel file = TemporaryFiles.open(".sql");
        long size = file.transferFrom(Channels.newChannel(in), 0, MAX_SIZE);
        SavedText.requireAtMost(start.length + size, MAX_SIZE);
        return file;
    }

    private void survey() throws IOException {
        Reader text = decoded();
        char[] part = new char[8192];
        char previous = '\r';
        for (int count = text.read(part); count >= 0; count = text.read(part)) {
            for (int index = 0; index < count; index++) {
                if (part[index] == 0) {
                    throw SavedText.unknownEncoding();
                }
                keepsReturns |= part[index] == '\n' && previous != '\r';
                previous = part[index];
            }
            characters += count;
        }
        characters -= previous == CONTROL_Z ? 1 : 0;
    }

    private Reader decoded() throws IOException {
        InputStream first = new ByteArrayInputStream(start);
        if (rest == null) {
            return SavedText.reader(first);
        }
        InputStream others = new FilterInputStream(Channels.newInputStream(rest.position(0))) {
            @Override
            public void close() {}
        };
        return SavedText.reader(new SequenceInputStream(first, others));
    }

    /** Reads it from the start. An earlier reader must no longer be used. */
    Reader open() throws IOException {
        return new FilterReader(decoded()) {
            private long left = characters;
            private char previous;

            @Override
            public int read(char[] target, int offset, int most) throws IOException {
                int count = left == 0 ? -1 : super.read(target, offset, (int) Math.min(most, left));
                left -= Math.max(0, count);
                if (count < 0 || keepsReturns) {
                    return count;
                }
                int kept = 0;
                for (int index = offset; index < offset + count; index++) {
                    char character = target[index];
                    if (character != '\n' || previous != '\r') {
                        target[offset + kept++] = character == '\r' ? '\n' : character;
                    }
                    previous = character;
                }
                return kept;
            }
        };
    }
}
