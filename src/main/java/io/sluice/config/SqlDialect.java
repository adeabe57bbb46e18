package io.sluice.config;

import java.util.Arrays;
import java.util.Optional;

/** The database behind a bridge. Spring and jOOQ ask for it before any connection exists. */
public enum SqlDialect {
    /** Oracle Database. */
    ORACLE("Oracle"),
    /** H2, in any mode. */
    H2("H2"),
    /** PostgreSQL. */
    POSTGRESQL("PostgreSQL"),
    /** MariaDB. */
    MARIADB("MariaDB"),
    /** MySQL. */
    MYSQL("MySQL"),
    /** SQLite. */
    SQLITE("SQLite"),
    /** DuckDB. */
    DUCKDB("DuckDB"),
    /** Any other database, for which frameworks write standard SQL. */
    STANDARD("Standard SQL");

    private final String productName;

    SqlDialect(String productName) {
        this.productName = productName;
    }

    /** {@return the name by which JDBC, Spring and jOOQ know the database} */
    public String productName() {
        return productName;
    }

    /** {@return the dialect of a database product, if it is one of these} */
    public static Optional<SqlDialect> ofProduct(String productName) {
        return Arrays.stream(values())
                .filter(dialect -> productName.contains(dialect.productName))
                .findFirst();
    }
}
