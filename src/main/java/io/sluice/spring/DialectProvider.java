package io.sluice.spring;

import io.r2dbc.spi.ConnectionFactory;
import io.sluice.protocol.DriverMetadata;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.springframework.core.annotation.Order;
import org.springframework.data.r2dbc.dialect.DialectResolver.R2dbcDialectProvider;
import org.springframework.data.r2dbc.dialect.H2Dialect;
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
}
