package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.oconnector.message.ParameterType;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The temporary LOBs that the bridge makes for a statement's values. They hold TEMP space until they are freed. */
final class OracleLobs {
    private final Connection connection;
    private final List<LargeValue> made = new ArrayList<>();

    OracleLobs(Connection connection) {
        this.connection = connection;
    }

    static boolean isLob(ParameterType type) {
        return type == ParameterType.BLOB || type == ParameterType.CLOB || type == ParameterType.NCLOB;
    }

    Blob blob(InputStream content) throws SQLException {
        Blob blob = connection.createBlob();
        made.add(requireNonNull(LargeValue.of(blob)));
        try (content;
                OutputStream out = blob.setBinaryStream(1)) {
            content.transferTo(out);
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
        return blob;
    }

    Clob clob(Reader content, boolean isNational) throws SQLException {
        Clob clob = isNational ? connection.createNClob() : connection.createClob();
        made.add(requireNonNull(LargeValue.of(clob)));
        try (content;
                Writer out = clob.setCharacterStream(1)) {
            content.transferTo(out);
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
        return clob;
    }

    boolean isEmpty() {
        return made.isEmpty();
    }

    void freeAll() {
        for (LargeValue lob : made) {
            try {
                lob.close();
            } catch (SQLException failure) {
                BridgeLog.info("A temporary LOB could not be freed: " + BridgeLog.codes(failure));
            }
        }
        made.clear();
    }

    /** Reads a LOB that the database has returned, and frees it. */
    static @Nullable Object whole(@Nullable LargeValue value) throws SQLException {
        if (value == null) {
            return null;
        }
        try (value) {
            Object whole = value.whole();
            return whole instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : whole;
        }
    }
}
