package io.sluice.spring;

import io.r2dbc.spi.ConnectionFactory;
import io.sluice.protocol.DriverMetadata;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.core.annotation.Order;
import org.springframework.core.convert.converter.Converter;
import org.springframework.data.convert.ReadingConverter;
import org.springframework.data.r2dbc.dialect.DialectResolver.R2dbcDialectProvider;
import org.springframework.data.r2dbc.dialect.H2Dialect;
import org.springframework.data.r2dbc.dialect.MySqlDialect;
import org.springframework.data.r2dbc.dialect.PostgresDialect;
import org.springframework.data.r2dbc.dialect.R2dbcDialect;
import org.springframework.data.relational.core.dialect.AnsiDialect;
import org.springframework.data.relational.core.dialect.LimitClause;
import org.springframework.data.relational.core.sql.IdentifierProcessing;
import org.springframework.r2dbc.core.binding.BindMarkersFactory;

/** The SQL that Spring Data generates, where its own dialects are missing or do not fit. It is asked before them. */
@Order(0)
public final class DialectProvider implements R2dbcDialectProvider {
    @Override
    public Optional<R2dbcDialect> getDialect(ConnectionFactory factory) {
        if (!(factory.getMetadata() instanceof DriverMetadata driver)) {
            return Optional.empty();
        }
        return switch (driver.name()) {
            // Generated SQL does not apply to MonoDB, but without a dialect Spring Boot would not start.
            case "NuoDB", "MonoDB", "Standard SQL" -> Optional.of(new Standard());
            case "4D" -> Optional.of(new FourD());
            case "SQLite", "DuckDB" -> Optional.of(new WithLimit());
            case "H2" -> Optional.of(new H2InAnyMode());
            case "PostgreSQL" -> Optional.of(new PostgresWithArraysAsText());
            case "MariaDB", "MySQL" -> Optional.of(new MySqlWithAnyNumbers());
            default -> Optional.empty();
        };
    }

    private static class Standard extends AnsiDialect implements R2dbcDialect {
        @Override
        public BindMarkersFactory getBindMarkersFactory() {
            return BindMarkersProvider.NUMBERED;
        }

        @Override
        public Collection<? extends Class<?>> getSimpleTypes() {
            return List.of(UUID.class);
        }
    }

    private static class WithLimit extends Standard {
        @Override
        public LimitClause limit() {
            return PostgresDialect.INSTANCE.limit();
        }
    }

    /** It has no names in double quotes. */
    private static final class FourD extends WithLimit {

        @Override
        public IdentifierProcessing getIdentifierProcessing() {
            return IdentifierProcessing.NONE;
        }
    }

    /** In Oracle mode, which is the embedded database's, H2 has no LIMIT. */
    private static final class H2InAnyMode extends H2Dialect {
        @Override
        public LimitClause limit() {
            return AnsiDialect.INSTANCE.limit();
        }
    }

    /** Its booleans are small integers, which a column gives as {@code BigDecimal} unless the URL asks for the database's own types. */
    private static final class MySqlWithAnyNumbers extends MySqlDialect {
        @Override
        public Collection<Object> getConverters() {
            return Stream.concat(super.getConverters().stream(), Stream.of(new NumberToBoolean()))
                    .toList();
        }
    }

    @ReadingConverter
    private static final class NumberToBoolean implements Converter<BigDecimal, Boolean> {
        @Override
        public Boolean convert(BigDecimal number) {
            return number.signum() != 0;
        }
    }

    private static final class PostgresWithArraysAsText extends PostgresDialect {
        @Override
        public Collection<Object> getConverters() {
            return Stream.concat(super.getConverters().stream(), Stream.of(new ArrayTextConverter()))
                    .toList();
        }
    }
}
