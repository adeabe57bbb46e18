package io.sluice.config;

import static io.sluice.testing.Queries.done;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.ConnectionFactories;
import io.sluice.SluiceClient;
import io.sluice.testing.Logs;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SluiceConfigurationTest {
    private static SluiceConfiguration parse(String url) {
        return SluiceConfiguration.builder().url(url).build();
    }

    @Test
    void readsTextAsTypedValues() {
        SluiceConfiguration configuration = parse(
                " r2dbcs:oconnector://u:p%40%3A%2F%25%2B%C3%BC@a:1,b/db?connectTimeout=PT3S&statementTimeout=500ms&compression=FALSE&maxMessageSize=1MiB\n");

        assertThat(configuration.get(Settings.CONNECT_TIMEOUT)).hasSeconds(3);
        assertThat(configuration.get(Settings.STATEMENT_TIMEOUT)).hasMillis(500);
        assertThat(configuration.get(Settings.COMPRESSION)).isFalse();
        assertThat(configuration.get(Settings.MAX_MESSAGE_SIZE)).isEqualTo(1 << 20);
        assertThat(configuration.sslMode()).isEqualTo(SslMode.VERIFY_FULL);
        assertThat(configuration.hosts(9))
                .containsExactly(
                        InetSocketAddress.createUnresolved("a", 1), InetSocketAddress.createUnresolved("b", 9));
        assertThat(done(configuration.password())).isEqualTo("p@:/%+ü");
    }

    @ParameterizedTest
    @CsvSource({
        "connectTimeout,soon,PT3S",
        "compression,maybe,true or false",
        "sslMode,prefer,verify-full",
        "maxMessageSize,9GiB,1GiB",
        "sqlDialect,db2,postgresql",
        "maxQueuedStatements,0,whole number"
    })
    void aBadValueNamesTheOptionAndWhatItAccepts(String option, String value, String accepted) {
        assertThatThrownBy(() -> ConnectionFactories.get("r2dbc:oconnector://h/d?" + option + "=" + value))
                .hasMessageContainingAll(option, accepted);
    }

    @ParameterizedTest
    @ValueSource(strings = {"r2dbcs:oconnector://h/d?sslMode=disable", "r2dbc:oconnector://h/d?sslRootCert=ca.pem"})
    void halfAskedForTlsIsNotPlain(String url) {
        assertThatIllegalArgumentException().isThrownBy(() -> parse(url)).withMessageContaining("r2dbcs:");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "r2dbc:oconnector://u:hunter 2@h/d",
                "r2dbc:oconnector://u:12/hunter@h/d",
                "oconnector://u:hunter@h/d",
                "r2dbc:nothing://h/d?connectionString=Password%3Dhunter"
            })
    void aBadUrlIsNotEchoed(String url) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SluiceClient.connect(url))
                .withNoCause()
                .withMessageNotContaining("hunter");
    }

    @Test
    void noSecretIsPrinted() {
        assertThat(ConnectionFactories.get(
                                "r2dbc:oconnector://u:hunter1@h/d?connectionString=Password%3Dhunter2&sslPassword=hunter3")
                        .toString())
                .contains("user=u")
                .doesNotContain("hunter");
    }

    @Test
    void everyOptionIsInTheManual() throws IOException {
        String manual = Files.readString(Path.of("docs/configuration.md"));

        assertThat(Settings.all()).allSatisfy(setting -> assertThat(manual).contains("`" + setting.name() + "`"));
    }

    @Test
    void aMisspeltOptionDrawsOneWarningThatNamesBoth() {
        Logs logs = Logs.of("io.sluice.configuration");
        ConnectionFactories.get(
                "r2dbc:pool:oconnector://u:hunter@h/d?statmentTimeout=1s&maxSize=3&maxIdleTime=PT1M&initialSize=0&sslmode=disable&poolName=p");
        assertThat(logs.lines()).singleElement().asString().contains("statmentTimeout", "statementTimeout");
    }

    @Test
    void noPartOfAPasswordIsTakenForTheHost() {
        assertThatThrownBy(() -> SluiceConfiguration.builder().url("r2dbc:oconnector://app:s3c@ret/PW#x@db:1/pg"))
                .hasMessageContaining("Percent-encode");
        assertThat(SluiceConfiguration.builder()
                        .url("r2dbc:nuodb://app:pw@db/sales@east")
                        .build()
                        .get(Settings.DATABASE))
                .isEqualTo("sales@east");
    }
}
