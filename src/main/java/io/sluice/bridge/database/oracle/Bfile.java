package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.bridge.database.value.LargeValue;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.sql.SQLException;

/** A file on the database's host. It is open only while it is read, since a session may have only ten open. */
record Bfile(Object locator) implements LargeValue {
    @Override
    public boolean isText() {
        return false;
    }

    @Override
    public long length() throws SQLException {
        return (Long) DriverCall.chain(locator, "length");
    }

    @Override
    public InputStream bytes() throws SQLException {
        DriverCall.of(locator, "openFile", 0).call();
        return new FilterInputStream((InputStream) DriverCall.chain(locator, "getBinaryStream")) {
            @Override
            public void close() throws IOException {
                try {
                    super.close();
                    DriverCall.of(locator, "closeFile", 0).call();
                } catch (SQLException failure) {
                    throw new IOException(failure.getMessage(), failure);
                }
            }
        };
    }

    @Override
    public Reader text() {
        throw new IllegalStateException("A BFILE has no text");
    }

    @Override
    public void close() {}
}
