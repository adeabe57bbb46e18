package io.sluice.fourd;

import static java.util.Objects.requireNonNullElse;

import io.sluice.config.LoginMethod;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.sql.Syntax;
import io.sluice.text.Quantities;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Dialer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** 4D's SQL protocol. */
public final class FourDProtocol implements Protocol {
    static final String NAME = "4D";
    static final Syntax SYNTAX = Syntax.of(Syntax.Rule.SQL_COMMENTS, Syntax.Rule.BRACKET_NAMES);

    static final String IMAGE_TYPES = "PREFERRED-IMAGE-TYPES";

    private final SluiceConfiguration configuration;
    private final String version;
    private final String imageTypes;
    private final boolean hashesPassword;

    public FourDProtocol(SluiceConfiguration configuration) {
        this.configuration = configuration;
        this.version =
                configuration.find(Settings.PROTOCOL_VERSION).orElse("0.1a").strip();
        if (!version.matches("[\\w.]+")) {
            throw Quantities.refusal("protocolVersion", "a version, such as 0.1a or 13.0", version);
        }
        this.imageTypes = configuration
                .find(Settings.PREFERRED_IMAGE_TYPES)
                .orElse("")
                .replaceAll("[ ,]+", " ")
                .strip();
        if (!imageTypes.matches("[\\w./+ -]*")) {
            throw Quantities.refusal("preferredImageTypes", "a list of formats, such as png,jpg", imageTypes);
        }
        LoginMethod method = configuration.get(Settings.LOGIN_METHOD);
        if (method == LoginMethod.CERTIFICATE) {
            throw Quantities.refusal("loginMethod", "password or md5 on 4D", "certificate");
        }
        this.hashesPassword = method == LoginMethod.MD5;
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
                .text("USER-NAME", configuration.find(Settings.USER).orElse(""));
        if (hashesPassword) {
            login.header("USER-PASSWORD-MD5", md5(secret));
        } else {
            login.text("USER-PASSWORD", secret);
        }
        login.header("REPLY-WITH-BASE64-TEXT", "Y").header("PROTOCOL-VERSION", version);
        // The vendor's text gives it to each statement, and its clients to the login.
        if (!imageTypes.isEmpty()) {
            login.header(IMAGE_TYPES, imageTypes);
        }
        return dialer.dial()
                .map(wire -> new FourDChannel(wire, imageTypes))
                .flatMap(channel -> channel.<Session>call(
                        login,
                        head -> ServerErrors.ofLogin(head, secret),
                        head -> inbox -> new FourDSession(
                                channel,
                                configuration.get(Settings.MAX_BUFFER_SIZE),
                                configuration.get(Settings.PIPELINING))));
    }

    /** The first use of a digest reads the security providers' files. */
    @Override
    public void warmUp() {
        if (hashesPassword) {
            md5("");
        }
    }

    private static String md5(String text) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(ByteWriter.utf8(text)));
        } catch (NoSuchAlgorithmException forbidden) {
            throw new IllegalArgumentException(
                    "Option loginMethod=md5 needs MD5, which this JVM does not have", forbidden);
        }
    }
}
