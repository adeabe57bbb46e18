package io.sluice.oconnector;

import static java.util.Objects.requireNonNullElse;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.ConnectionString;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Errors;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Whom a connection logs in as, and where: by name, or with a connection string if there is one. */
record Login(
        String server,
        String user,
        String password,
        @Nullable String connectionString) {
    static Login of(SluiceConfiguration configuration, @Nullable String password) {
        Optional<String> user = configuration.find(Settings.USER);
        Optional<String> given = configuration.find(Settings.CONNECTION_STRING);
        Optional<String> source = configuration.find(Settings.DATA_SOURCE);
        if (given.isEmpty() && source.isEmpty()) {
            return new Login(
                    configuration.find(Settings.DATABASE).orElse(""),
                    user.orElse(""),
                    requireNonNullElse(password, ""),
                    null);
        }
        // Parsing first proves that no open quote can swallow what is added.
        Map<String, String> pairs = ConnectionString.parse(given.orElse(""));
        StringJoiner text = new StringJoiner(";");
        given.map(value -> value.strip().replaceFirst(";+$", ""))
                .filter(value -> !value.isEmpty())
                .ifPresent(text::add);
        user.ifPresent(value -> text.add(ConnectionString.pair(ConnectionString.USER, value)));
        if (password != null) {
            text.add(ConnectionString.pair(ConnectionString.PASSWORD, password));
        }
        source.ifPresent(value -> text.add(ConnectionString.pair(ConnectionString.DATA_SOURCE, value)));
        return new Login(
                "",
                user.orElse(""),
                password != null ? password : pairs.getOrDefault(ConnectionString.PASSWORD, ""),
                text.toString());
    }

    static FieldWriter handshake(int flags) {
        FieldWriter out = new FieldWriter();
        out.writeBigEndian(Codes.MAGIC, 4);
        out.writeByte(Codes.VERSION);
        out.writeByte(flags);
        out.writeBigEndian(0, 2);
        return out;
    }

    List<String> fields() {
        return connectionString == null ? List.of(server, user, password) : List.of(connectionString);
    }

    /** A server may quote what it was sent. */
    String withoutPassword(String message) {
        return Errors.withoutSecret(Errors.withoutSecret(message, password.replace("\"", "\"\"")), password);
    }

    @Override
    public String toString() {
        return "Login[" + user + "]";
    }
}
