package io.sluice.nuodb;

import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import io.sluice.protocol.Errors;
import io.sluice.transport.Dialer;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import io.sluice.value.Lobs;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Logs in to a transaction engine: by SRP or, inside TLS, by password. */
final class Login {
    private static final UUID UNKNOWN = new UUID(0, 0);

    /** A connection that is logged in. Its id is null where the protocol version has none. */
    record Opened(
            NuoDbChannel channel, UUID database, @Nullable Long connectionId) {}

    private record Challenge(String serverKey, String salt, String cipher, byte[] incomingIv, byte[] outgoingIv) {}

    private record Reply(Opened opened, @Nullable Challenge challenge) {}

    private final SluiceConfiguration configuration;
    private final List<String> ciphers;
    private final Supplier<Srp> keys;
    private final String password;
    private final boolean overTls;

    Login(SluiceConfiguration configuration, List<String> ciphers, Supplier<Srp> keys, String password) {
        this.keys = keys;
        this.configuration = configuration;
        this.ciphers = ciphers;
        this.password = password;
        this.overTls = configuration.sslMode() != SslMode.DISABLE;
    }

    Mono<Opened> to(Dialer engine, InetSocketAddress address) {
        return Mono.fromSupplier(keys)
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(srp -> engine.dial(address).flatMap(wire -> open(wire, srp)));
    }

    private Mono<Opened> open(Wire wire, Srp srp) {
        NuoDbChannel channel = new NuoDbChannel(wire, configuration.get(Settings.TIME_ZONE));
        wire.run(() -> channel.send(Admin.greeting(configuration)));
        return channel.exchange(request(srp), in -> read(in, channel))
                .flatMap(reply -> reply.challenge() == null
                        ? Mono.just(reply.opened())
                        : authenticate(channel, srp, reply.challenge()).thenReturn(reply.opened()))
                .doOnNext(opened -> channel.onLogin());
    }

    private FieldWriter request(Srp srp) {
        Map<String, String> parameters = new LinkedHashMap<>();
        parameters.put("user", configuration.get(Settings.USER));
        configuration.find(Settings.SCHEMA).ifPresent(schema -> parameters.put("schema", schema));

        parameters.put("TimeZone", configuration.get(Settings.TIME_ZONE).getId());
        parameters.put(
                "clientInfo", configuration.find(Settings.APPLICATION_NAME).orElse("Sluice"));
        parameters.put(overTls ? "password" : "ciphers", overTls ? password : String.join(",", ciphers));
        parameters.putAll(ConnectionProperties.of(configuration));
        FieldWriter out = Message.OPEN_DATABASE
                .with(Version.NEWEST)
                .text(configuration.get(Settings.DATABASE))
                .number(parameters.size());
        parameters.forEach((name, value) -> out.text(name).text(value));
        return overTls ? out.number(0) : out.number(0).text(srp.publicKey());
    }

    private Reply read(FieldReader in, NuoDbChannel channel) {
        long status = in.number();
        if (status != 0) {
            throw ServerErrors.ofLogin((int) status, Errors.withoutSecret(in.text(), password), in.text());
        }
        long version = in.number();
        if (version < Version.OLDEST || version > Version.NEWEST) {
            throw new WireException("it speaks protocol version " + version + ", and Sluice " + Version.OLDEST + " to "
                    + Version.NEWEST);
        }
        channel.version = (int) version;
        Challenge challenge = overTls
                ? null
                : version < Version.CIPHER_CHOICE
                        ? new Challenge(in.text(), in.text(), KeyStream.RC4, new byte[0], new byte[0])
                        : new Challenge(in.text(), in.text(), in.text(), iv(in), iv(in));
        if (challenge != null && !ciphers.contains(challenge.cipher())) {
            throw new WireException(
                    "it chose the cipher " + challenge.cipher() + ", which option ciphers does not offer");
        }
        return new Reply(
                new Opened(
                        channel, in.expect(UUID.class, UNKNOWN), version >= Version.CONNECTION_ID ? in.number() : null),
                challenge);
    }

    private static byte[] iv(FieldReader in) {
        return in.field() instanceof ByteBuffer iv ? Lobs.copyOf(iv) : new byte[0];
    }

    /** With a wrong password the two sides have different keys, and the server closes the socket or sends what looks like noise. */
    private Mono<Void> authenticate(NuoDbChannel channel, Srp srp, Challenge challenge) {
        String user = configuration.get(Settings.USER);
        Mono<Void> proof = channel.call(Message.AUTHENTICATION.with().text("Success!"))
                .onErrorMap(failure -> new R2dbcPermissionDeniedException(
                        "NuoDB refused the login of " + user + ": the user or password is wrong", "28000"));
        return Mono.fromRunnable(() -> {
                    byte[] secret = srp.secret(user, password, challenge.salt(), challenge.serverKey());
                    channel.encrypt(
                            KeyStream.of(challenge.cipher(), secret, challenge.incomingIv()),
                            KeyStream.of(challenge.cipher(), secret, challenge.outgoingIv()));
                })
                .subscribeOn(Schedulers.boundedElastic())
                .onErrorMap(WireException.class, Wire::unreadable)
                .then(proof);
    }
}
