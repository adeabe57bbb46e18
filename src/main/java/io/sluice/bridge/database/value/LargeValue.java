package io.sluice.bridge.database.value;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** A large object that the bridge can read from its start without holding it on the heap. */
public interface LargeValue extends AutoCloseable {
    boolean isText();

    /** In characters for text, otherwise in bytes. */
    long length() throws SQLException;

    InputStream bytes() throws SQLException;

    Reader text() throws SQLException;

    @Override
    void close() throws SQLException;

    /** The whole of it, as a string or as bytes. */
    default Object whole() throws SQLException {
        try {
            if (!isText()) {
                try (InputStream in = bytes()) {
                    return in.readAllBytes();
                }
            }
            try (Reader in = text()) {
                StringWriter all = new StringWriter();
                in.transferTo(all);
                return all.toString();
            }
        } catch (IOException failure) {
            throw failed(failure);
        }
    }

    static SQLException failed(IOException failure) {
        return new SQLException(
                "A large object could not be read or stored: " + failure.getMessage(), "58030", failure);
    }

    static @Nullable LargeValue of(@Nullable Blob blob) {
        return blob == null
                ? null
                : new LargeValue() {
                    @Override
                    public boolean isText() {
                        return false;
                    }

                    @Override
                    public long length() throws SQLException {
                        return blob.length();
                    }

                    @Override
                    public InputStream bytes() throws SQLException {
                        return blob.getBinaryStream();
                    }

                    @Override
                    public Reader text() {
                        throw new IllegalStateException("A BLOB has no text");
                    }

                    @Override
                    public void close() throws SQLException {
                        blob.free();
                    }
                };
    }

    static @Nullable LargeValue of(@Nullable Clob clob) {
        return clob == null
                ? null
                : new LargeValue() {
                    @Override
                    public boolean isText() {
                        return true;
                    }

                    @Override
                    public long length() throws SQLException {
                        return clob.length();
                    }

                    @Override
                    public InputStream bytes() {
                        throw new IllegalStateException("A CLOB has no bytes");
                    }

                    @Override
                    public Reader text() throws SQLException {
                        return clob.getCharacterStream();
                    }

                    @Override
                    public void close() throws SQLException {
                        clob.free();
                    }
                };
    }
}
