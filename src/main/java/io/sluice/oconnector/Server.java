package io.sluice.oconnector;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.OptionsCodec;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.Product;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.Syntax;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the other end.
 *
 * @param extended whether it agreed to extensions, and so told us the rest
 * @param dialect null for a database that has none of its own
 * @param status that of the new session, if the server reports it
 * @param ignoredOptions the session options that the database has no setting for
 */
record Server(
        boolean extended,
        int capabilities,
        Product product,
        @Nullable SqlDialect dialect,
        IsolationLevel isolation,
        @Nullable SessionStatus status,
        Set<String> ignoredOptions) {
    static Server read(FieldReader in) {
        int capabilities = in.readVarint();
        Product product = new Product(in.readString(), in.readString());
        boolean tellsIsolation = (capabilities & Codes.Extension.TRANSACTION_OPTIONS) != 0 && in.hasRemaining();
        IsolationLevel isolation = tellsIsolation ? OptionsCodec.level(in.readByte()) : null;
        SessionStatus status =
                (capabilities & Codes.Extension.SESSION_STATUS) != 0 ? SessionStatus.read(in, null) : null;
        Set<String> ignored = new HashSet<>();
        for (int left = (capabilities & Codes.Extension.SESSION_OPTIONS) != 0 ? in.readVarint() : 0; left > 0; left--) {
            ignored.add(in.readString());
        }
        return new Server(
                true,
                capabilities,
                product,
                SqlDialect.ofProduct(product.name()).orElse(null),
                requireNonNullElse(isolation, IsolationLevel.READ_COMMITTED),
                status,
                ignored);
    }

    static Server assumed(SluiceConfiguration configuration) {
        SqlDialect dialect = configuration.get(Settings.SQL_DIALECT);
        return new Server(
                false,
                0,
                new Product(dialect.productName(), "unknown"),
                dialect,
                IsolationLevel.READ_COMMITTED,
                null,
                Set.of());
    }

    boolean offers(int capability) {
        return (capabilities & capability) == capability;
    }

    boolean isOracle() {
        return dialect == SqlDialect.ORACLE;
    }

    /** A bridge that does not know the mode would take it for read-only. */
    TransactionOptions fit(TransactionOptions options) {
        return options.readOnly() || offers(Codes.Extension.READ_WRITE)
                ? options
                : options.with(TransactionOptions.Access.DEFAULT);
    }

    Syntax syntax() {
        if (dialect == null) {
            return Syntax.STANDARD;
        }
        return isOracle() && !extended ? Syntax.ASSUMED_ORACLE : Syntax.of(dialect);
    }

    ParameterBlock parameters() {
        return offers(Codes.Extension.TYPED_VALUES) ? ParameterBlock.TYPED : ParameterBlock.FRAMED;
    }
}
