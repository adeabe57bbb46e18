package io.sluice.cli;

import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonParser;
import io.sluice.testing.Databases;
import io.sluice.testing.Jvm;
import io.sluice.testing.LoopbackServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class ServeTest {
    @TempDir
    Path directory;

    private String config(String text) throws IOException {
        return Files.writeString(directory.resolve("sluice.properties"), text).toString();
    }

    @Test
    void aFileAsPeopleSaveItWorksAndFlagsWinAndNoSecretIsShown() throws IOException {
        Path secret = Files.writeString(directory.resolve("secret"), Databases.PASSWORD + "\r\n");
        String file = config("\uFEFF# orders\r\nport = 1 \r\ntarget.pg = " + Databases.postgresUrl()
                + " \r\ntarget-user.pg: ${env:WHO}\r\ntarget-password.pg = ${file:" + secret
                + "}\r\n\r\nlog-format = json\r\nadmin-port = 0\r\n");
        Jvm bridge =
                Jvm.start(Map.of("WHO", Databases.USER), "128m", Main.class, "serve", "--config", file, "--port", "0");

        assertThat(row(connect(bridge.out().readLine()), "select current_user").get(0))
                .isEqualTo(Databases.USER);
        assertThat(bridge.errors())
                .contains("http://127.0.0.1:", "r2dbc:oconnector:postgresql://", "\"connection\":1")
                .doesNotContain(Databases.PASSWORD);
        assertThat(bridge.errors().lines())
                .allMatch(line -> JsonParser.parseString(line).getAsJsonObject().has("message"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "prot = 1|no setting prot",
                "port = many|many",
                "max-connections = 0|positive",
                "stop-timeout = soon|duration",
                "host = a|twice",
                "'password = abc\\\ntls-client-ca = ca.pem'|join the next line",
                "password = abc\\|A backslash",
                "password = a\\bc|A backslash",
                "tls-cert = C:\\users\\me|C:/users/me",
                "tls-cert = C:\\temp\\new|C:/users/me",
                "password = ${env:SLUICE_UNSET}|no variable",
                "target = jdbc:h2:mem:;PASSWORD=x|NAME=JDBC_URL"
            })
    void aBadLineIsRefusedWithItsNumber(String line, String cause) throws IOException {
        CommandLine command = new CommandLine(new ServeCommand());
        Path file = Path.of(config("host = 127.0.0.1\n\n" + line));

        assertThatThrownBy(() -> ConfigFile.merge(file, command.parseArgs())).hasMessageContainingAll("line 3", cause);
    }

    @Test
    void aCheckSaysWhetherEveryTargetAnswers() throws IOException {
        String good = "pg=" + Databases.postgresUrl();
        Jvm ready = Jvm.start("128m", Main.class, "serve", "--check", "--target", good);
        Jvm broken = Jvm.start(
                "128m",
                Main.class,
                "serve",
                "--check",
                "--target",
                good,
                "--target",
                "gone=jdbc:postgresql://" + LoopbackServer.scripted(peer -> {}).address() + "/db");

        assertThat(ready.output(0)).contains("ready");
        assertThat(broken.output(1)).isEmpty();
        assertThat(broken.errors()).contains("Target gone").doesNotContain("Target pg");
    }
}
