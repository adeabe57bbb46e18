package io.sluice.fourd;

import static java.util.Objects.requireNonNullElse;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.sql.Syntax;
import io.sluice.text.Quantities;
import io.sluice.transport.Dialer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** 4D's SQL protocol. */
public final class FourDProtocol implements Protocol {
    static final String NAME = "4D";
    static final Syntax SYNTAX = Syntax.of(Syntax.Rule.SQL_COMMENTS, Syntax.Rule.BRACKET_NAMES);

    private final SluiceConfiguration configuration;
    private final String version;

    public FourDProtocol(SluiceConfiguration configuration) {
        this.configuration = configuration;
        this.version =
                configuration.find(Settings.PROTOCOL_VERSION).orElse("0.1a").strip();
        if (!version.matches("[\\w.]+")) {
            throw Quantities.refusal("protocolVersion", "a version, such as 0.1a or 13.0", version);
        }
    }

    @Override
    public int defaultPort(boolean tls) {
        return 19_812;
    }

    @Override
    public DriverMetadata metadata() {
        return new DriverMetadata(NAME, SYNTAX);
    }

    @Override
    public Mono<Session> login(Dialer dialer, @Nullable String password) {
        String secret = requireNonNullElse(password, "");
        Command login = new Command("LOGIN")
                .text("USER-NAME", configuration.find(Settings.USER).orElse(""))
                .text("USER-PASSWORD", secret)
                .header("REPLY-WITH-BASE64-TEXT", "Y")
                .header("PROTOCOL-VERSION", version);
        return dialer.dial()
                .map(FourDChannel::new)
                .flatMap(channel -> channel.<Session>call(
                        login,
                        head -> ServerErrors.ofLogin(head, secret),
                        head -> inbox -> new FourDSession(
                                channel,
                                configuration.get(Settings.MAX_BUFFER_SIZE),
                                configuration.get(Settings.PIPELINING))));
    }
}
