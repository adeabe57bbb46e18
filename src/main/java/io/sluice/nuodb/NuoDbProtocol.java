package io.sluice.nuodb;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.sql.Syntax;
import io.sluice.text.Quantities;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Dialer;
import java.net.InetSocketAddress;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** NuoDB's protocol, versions 10 to 27. */
public final class NuoDbProtocol implements Protocol {
    static final String NAME = "NuoDB";
    static final Syntax SYNTAX =
            Syntax.of(Syntax.Rule.SQL_COMMENTS, Syntax.Rule.SLASH_COMMENTS, Syntax.Rule.BACKTICKS, Syntax.Rule.BLOCKS);

    private final SluiceConfiguration configuration;
    private final ByteWriter greeting;
    private final List<String> ciphers;

    private final Supplier<Srp> keys;

    public NuoDbProtocol(SluiceConfiguration configuration) {
        this(configuration, Srp::random);
    }

    NuoDbProtocol(SluiceConfiguration configuration, Supplier<Srp> keys) {
        this.keys = keys;
        this.configuration = configuration;
        this.greeting = Admin.greeting(configuration);
        this.ciphers = Arrays.stream(configuration
                        .find(Settings.CIPHERS)
                        .orElse(KeyStream.AES + "," + KeyStream.RC4)
                        .split(",", -1))
                .map(NuoDbProtocol::cipher)
                .toList();
        configuration.get(Settings.USER);
        ZoneId zone = configuration.get(Settings.TIME_ZONE);
        if (!ZoneId.getAvailableZoneIds().contains(zone.getId())) {
            throw Quantities.refusal("timeZone", "a region id on NuoDB, such as Europe/Paris", zone);
        }
    }

    private static String cipher(String given) {
        return Stream.of(KeyStream.AES, KeyStream.RC4, KeyStream.NONE)
                .filter(given.strip()::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() ->
                        Quantities.refusal("ciphers", "AES-256-CTR, RC4 or None, several separated by commas", given));
    }

    @Override
    public int defaultPort(boolean tls) {
        return 48_004;
    }

    @Override
    public DriverMetadata metadata() {
        return new DriverMetadata(NAME, SYNTAX);
    }

    /** A reply may name a new zone, and the first use of any zone reads a file. */
    @Override
    public void warmUp() {
        requireNonNull(ZoneId.getAvailableZoneIds());
    }

    @Override
    public Mono<Session> login(Dialer dialer, @Nullable String password) {
        Login login = new Login(configuration, ciphers, keys, requireNonNullElse(password, ""));
        Mono<InetSocketAddress> engine =
                configuration.get(Settings.DIRECT) ? Mono.just(dialer.host()) : Admin.lookUp(dialer, greeting);
        return engine.flatMap(address -> login.to(dialer, address)
                .flatMap(opened -> NuoDbSession.start(
                        opened,
                        new Killer(
                                opened,
                                login,
                                () -> dialer.another(address),
                                configuration.get(Settings.RESPONSE_TIMEOUT)),
                        configuration.get(Settings.PREPARED_STATEMENT_CACHE_QUERIES))));
    }
}
