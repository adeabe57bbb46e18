package io.sluice.bridge.database.target;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.duckdb.DuckDbDatabase;
import io.sluice.bridge.database.h2.H2Database;
import io.sluice.bridge.database.jdbc.StandardDatabase;
import io.sluice.bridge.database.mariadb.MariaDbDatabase;
import io.sluice.bridge.database.oracle.OracleDatabase;
import io.sluice.bridge.database.postgresql.PostgresDatabase;
import io.sluice.bridge.database.sqlite.SqliteDatabase;
import io.sluice.config.SqlDialect;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The adapters. A product that has none of its own gets the careful one for standard JDBC. */
final class Adapters {
    private static final List<Adapter> ALL = List.of(
            OracleDatabase.ADAPTER,
            PostgresDatabase.ADAPTER,
            H2Database.ADAPTER,
            MariaDbDatabase.ADAPTER,
            SqliteDatabase.ADAPTER,
            DuckDbDatabase.ADAPTER);

    private Adapters() {}

    static Adapter of(SqlDialect dialect) {
        return ALL.stream()
                .filter(adapter -> adapter.dialects().contains(dialect))
                .findFirst()
                .orElse(StandardDatabase.ADAPTER);
    }

    static SqlDialect dialectOf(String jdbcUrl) {
        return Arrays.stream(SqlDialect.values())
                .filter(dialect -> jdbcUrl.toUpperCase(Locale.ROOT).startsWith("JDBC:" + dialect.name() + ":"))
                .findFirst()
                .orElse(SqlDialect.STANDARD);
    }
}
