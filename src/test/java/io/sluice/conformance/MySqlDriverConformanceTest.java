package io.sluice.conformance;

/** A real MariaDB through MySQL's driver. */
class MySqlDriverConformanceTest extends MariaDbConformanceTest {
    static final Subject BY_MYSQL_DRIVER = subject("mysql");

    @Override
    public Subject db() {
        return BY_MYSQL_DRIVER;
    }
}
