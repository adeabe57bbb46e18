package io.sluice.bridge.database;

import java.sql.SQLException;

/** A piece of JDBC work. */
@FunctionalInterface
public interface SqlAction {
    void run() throws SQLException;
}
