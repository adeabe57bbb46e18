package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SqlDialect;
import io.sluice.config.SslMode;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.sql.Syntax;
import io.sluice.transport.Dialer;
import io.sluice.transport.Wire;
import io.sluice.transport.ZstdContexts;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** o-Connector, in either dialect. */
public final class OConnectorProtocol implements Protocol {
    /** No login reply is longer. A reply in another protocol, read as a length, nearly always is. */
    static final int MAX_LOGIN_REPLY = 32 << 10;

    private final SluiceConfiguration configuration;
    private final boolean framed;

    private OConnectorProtocol(SluiceConfiguration configuration, boolean framed) {
        this.configuration = configuration;
        this.framed = framed;
        // Refuses a malformed connection string now rather than at the first connect.
        Login.of(configuration, null);
    }

    public static Protocol framed(SluiceConfiguration configuration) {
        return new OConnectorProtocol(configuration, true);
    }

    public static Protocol oBridge(SluiceConfiguration configuration) {
        return new OConnectorProtocol(configuration, false);
    }

    @Override
    public int defaultPort(boolean tls) {
        return tls ? 4012 : 3855;
    }

    @Override
    public DriverMetadata metadata() {
        SqlDialect dialect = configuration.get(Settings.SQL_DIALECT);
        return new DriverMetadata(
                dialect.productName(), dialect == SqlDialect.ORACLE ? Syntax.ASSUMED_ORACLE : Syntax.of(dialect));
    }

    @Override
    public void warmUp() {
        // A reply may name a zone, and the first use of any zone reads a file.
        requireNonNull(ZoneId.getAvailableZoneIds());
        compresses(configuration);
    }

    /** Only its first call may block, and that is made in {@link #warmUp}. */
    static boolean compresses(SluiceConfiguration configuration) {
        return configuration.get(Settings.COMPRESSION) && ZstdContexts.isAvailable();
    }

    @Override
    public Mono<Session> login(Dialer dialer, @Nullable String password) {
        Login login = Login.of(configuration, password);
        FieldWriter request =
                framed ? FramedLogin.request(login, configuration) : OBridgeSession.loginRequest(login, configuration);
        return dialer.dial()
                .flatMap(wire -> wire.call(
                                request,
                                framed
                                        ? new FramedLogin(wire, login, configuration)
                                        : OBridgeSession.loginReader(wire, login, configuration))
                        .onErrorMap(
                                failure -> wire.failure() != null
                                        && !(failure instanceof R2dbcPermissionDeniedException)
                                        && "08006".equals(((R2dbcException) failure).getSqlState()),
                                this::withHint));
    }

    private Throwable withHint(Throwable failure) {
        String tls = configuration.sslMode() == SslMode.DISABLE
                ? "If the server expects TLS, use r2dbcs:"
                : "The server may want a client certificate (sslCert)";
        String dialect = framed
                ? "if it is O-Bridge, use r2dbc:obridge://"
                : "if it speaks the framed dialect, use r2dbc:oconnector://";
        return Wire.lost(failure.getMessage() + ", during the login. " + tls + "; " + dialect, failure);
    }
}
