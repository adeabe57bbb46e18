package io.sluice.monodb;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.config.LoginMethod;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Product;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.text.Quantities;
import io.sluice.transport.Dialer;
import io.sluice.value.Codecs;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** MonoDB's protocol, version 3. */
public final class MonoDbProtocol implements Protocol {
    static final String NAME = "MonoDB";
    private static final int BY_PASSWORD = 1;
    private static final int BY_TOKEN = 2;
    private static final int BY_CERTIFICATE = 3;

    private final SluiceConfiguration configuration;

    public MonoDbProtocol(SluiceConfiguration configuration) {
        this.configuration = configuration;
        LoginMethod method = configuration.get(Settings.LOGIN_METHOD);
        if (method == LoginMethod.MD5) {
            throw Quantities.refusal("loginMethod", "password or certificate on MonoDB", "md5");
        }
        if (method == LoginMethod.CERTIFICATE && configuration.sslMode() == SslMode.DISABLE) {
            throw new IllegalArgumentException(
                    "Option loginMethod=certificate needs TLS: use r2dbcs: and give sslCert");
        }
    }

    @Override
    public int defaultPort(boolean tls) {
        return 6432;
    }

    @Override
    public DriverMetadata metadata() {
        return new DriverMetadata(NAME, Mql.SYNTAX, true, Codecs.BUILT_IN);
    }

    @Override
    public Mono<Session> login(Dialer dialer, @Nullable String password) {
        return dialer.dial()
                .map(MonoDbChannel::new)
                .flatMap(channel -> channel.call(
                                Message.HELLO,
                                new FieldWriter().string("sluice").int32(0),
                                null,
                                FieldReader::string)
                        .flatMap(version -> authenticate(channel, requireNonNullElse(password, ""))
                                .flatMap(token -> useNamespace(channel)
                                        .thenReturn(new MonoDbSession(
                                                channel,
                                                new Product(NAME, version),
                                                token.orElse(null),
                                                configuration.get(Settings.PIPELINING))))));
    }

    /** A password with no user is a token. With neither nothing is sent, since a server without authentication would refuse it. */
    private Mono<Optional<String>> authenticate(MonoDbChannel channel, String password) {
        String user = configuration.find(Settings.USER).orElse("");
        boolean byCertificate = configuration.get(Settings.LOGIN_METHOD) == LoginMethod.CERTIFICATE;
        if (!byCertificate && user.isEmpty() && password.isEmpty()) {
            return Mono.just(Optional.empty());
        }
        FieldWriter proof = byCertificate
                ? new FieldWriter().octet(BY_CERTIFICATE)
                : user.isEmpty()
                        ? new FieldWriter().octet(BY_TOKEN).string(password)
                        : new FieldWriter().octet(BY_PASSWORD).string(user).string(password);
        return channel.call(Message.AUTHENTICATE, proof, null, Replies::authSuccess)
                .onErrorMap(
                        failure -> channel.wire.failure() == null,
                        refused -> new R2dbcPermissionDeniedException(
                                "MonoDB refused the login: "
                                        + Errors.withoutSecret(String.valueOf(refused.getMessage()), password),
                                "28000"));
    }

    private Mono<Void> useNamespace(MonoDbChannel channel) {
        return configuration
                .find(Settings.DATABASE)
                .filter(name -> !name.isEmpty())
                .map(name -> channel.call(Message.USE_NAMESPACE, new FieldWriter().string(name)))
                .orElse(Mono.empty());
    }
}
