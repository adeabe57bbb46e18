package io.sluice.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Decodes text files as editors save them. */
public final class SavedText {
    private SavedText() {}

    /** Opens the bytes of a text. */
    @FunctionalInterface
    public interface Source {
        InputStream open() throws IOException;
    }

    /** Throws {@link IllegalArgumentException} with the file's name and the reason. */
    public static String read(Path file, int maxSize) {
        return read(() -> Files.newInputStream(file), file.toString(), maxSize);
    }

    /** As {@link #read(Path, int)}, for a text that may be no file. */
    public static String read(Source source, String name, int maxSize) {
        try (InputStream in = source.open()) {
            byte[] bytes = in.readNBytes(maxSize + 1);
            requireAtMost(bytes.length, maxSize);
            return decode(bytes);
        } catch (IOException | IllegalArgumentException unreadable) {
            throw cannotRead(name, unreadable);
        }
    }

    public static void requireAtMost(long size, int maxSize) {
        if (size > maxSize) {
            throw new IllegalArgumentException(
                    "it is larger than " + (maxSize < 1 << 20 ? (maxSize >> 10) + " KiB" : (maxSize >> 20) + " MiB"));
        }
    }

    public static IllegalArgumentException cannotRead(String name, Exception cause) {
        String reason = cause instanceof NoSuchFileException
                ? "there is no such file"
                : (cause instanceof CharacterCodingException ? unknownEncoding() : cause).getMessage();
        return new IllegalArgumentException("Cannot read " + name + ": " + reason, cause);
    }

    /** As {@link #decode}, for a text that is read bit by bit. Its reader must refuse a NUL with {@link #unknownEncoding}. */
    public static BufferedReader reader(InputStream bytes) throws IOException {
        PushbackInputStream in = new PushbackInputStream(bytes, 2);
        byte[] start = in.readNBytes(2);
        in.unread(start);
        BufferedReader text =
                new BufferedReader(new InputStreamReader(in, charsetOf(start).newDecoder()));
        text.mark(1);
        if (text.read() != '\uFEFF') {
            text.reset();
        }
        return text;
    }

    /** Reads UTF-8 or UTF-16, with or without a byte-order mark. Anything else is refused rather than guessed. */
    public static String decode(byte[] bytes) {
        try {
            String text =
                    charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            if (text.indexOf(0) < 0) {
                return text.startsWith("\uFEFF") ? text.substring(1) : text;
            }
        } catch (CharacterCodingException malformed) {
            throw unknownEncoding();
        }
        throw unknownEncoding();
    }

    /** Without a mark, UTF-16 shows by the zero byte of a first character that is ASCII. */
    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
            return UTF_16BE;
        }
        return bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE) ? UTF_16LE : UTF_8;
    }

    public static IllegalArgumentException unknownEncoding() {
        return new IllegalArgumentException("its encoding cannot be told: save it as UTF-8 or UTF-16");
    }
}
