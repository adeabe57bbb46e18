package io.sluice.cli;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.rows;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.sluice.sql.Syntax;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands, each in a JVM of its own. */
class CommandLineTest {
    private static Jvm query(String... arguments) throws IOException {
        return queryAt(Backend.H2.url(), arguments);
    }

    private static Jvm queryAt(String url, String... arguments) throws IOException {
        return Jvm.start(
                "128m",
                Main.class,
                Stream.concat(Stream.of("query", "--url", url), Stream.of(arguments))
                        .toArray(String[]::new));
    }

    @Test
    void theDemoDoesItsJob() throws IOException {
        assertThat(Jvm.start("256m", Main.class, "demo").output(0))
                .contains("1,000 rows in one transaction", "500,000,500,000", "10 rows of", "1,000 orders");
    }

    @Test
    void withoutAUrlATableComesFromTheEmbeddedDatabase() throws IOException {
        assertThat(Jvm.start(
                                "128m",
                                Main.class,
                                "query",
                                "--param",
                                "n:int=42",
                                "select :n answer, 'a' || char(27) || '[2J' note, null nothing")
                        .output(0))
                .isEqualTo("""
                ANSWER | NOTE       | NOTHING
                -------+------------+--------
                    42 | a\\u001b[2J | NULL
                (1 row)
                """);
    }

    @ParameterizedTest
    @EnumSource
    void everyProtocolPrints(Backend backend) throws IOException {
        assertThat(queryAt(backend.url(), "--format", "json", "--param", "token:int=-7", backend.echo())
                        .output(0))
                .matches("\\[\n\\{\".*\":-7}\n]\n");
    }

    @Test
    void csvTextCannotRunAsAFormulaAndThePasswordComesFromTheEnvironment() throws IOException {
        Jvm run = Jvm.start(
                Map.of("SLUICE_PASSWORD", Databases.PASSWORD),
                "128m",
                Main.class,
                "query",
                "--url",
                Backend.H2.url().replace(":" + Databases.PASSWORD, ""),
                "--format",
                "csv",
                "select '=1+1' \"@a\", -1 b, 'x,\"y' c, null d");

        assertThat(run.output(0)).isEqualTo("'@a,B,C,D\n'=1+1,-1,\"x,\"\"y\",\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileIsReadAsEditorsSaveIt(String encoding, @TempDir Path directory) throws IOException {
        for (String mark : List.of("", "\uFEFF")) {
            Path file = Files.writeString(
                    directory.resolve("a.sql"),
                    mark + "-- it's\r\nselect 'é';\r\nselect 2\r\n/\r\n",
                    Charset.forName(encoding));

            List<Script.Step> steps = new ArrayList<>();
            Script.read(null, file, List.of()).forEach(Syntax.H2, steps::add);

            assertThat(steps).extracting(step -> step.sql().text()).containsExactly("-- it's\nselect 'é'", "select 2");
        }
    }

    @Test
    void anErrorIsOneLine() throws IOException {
        Jvm unreadable = query();
        try (OutputStream in = unreadable.process().getOutputStream()) {
            in.write("select 'é'".getBytes(ISO_8859_1));
        }
        Jvm refused = query("select *\nfrom nowhere");

        assertThat(unreadable.output(1) + refused.output(1)).isEmpty();
        assertThat(unreadable.errors()).hasLineCount(1).contains("encoding cannot be told");
        assertThat(refused.errors()).hasLineCount(1).contains("NOWHERE", "SQLSTATE 42");
    }

    @Test
    void aClosedPipeCancelsTheQuery() throws IOException {
        Jvm run = query("--format", "csv", Backend.H2.manyNumbers());
        run.out().readLine();
        run.out().close();

        assertThat(run.process().onExit().join().exitValue()).isEqualTo(141);
        assertThat(run.errors()).isEmpty();
    }

    @Test
    void nothingRunsAfterAStatementWhoseOutputFailed() throws IOException {
        Connection connection = connect(Backend.H2.url());
        String table = Backend.H2.newTable(connection);
        Jvm run = query("--format", "csv", Backend.H2.numbers(1500) + "; insert into " + table + " values (1)");
        run.out().close();

        assertThat(run.process().onExit().join().exitValue()).isEqualTo(141);
        assertThat(all(rows(connection, Backend.H2.ids(table)))).isEmpty();
    }

    @Test
    void aSignalCancelsTheQuery() throws IOException {
        String mark = Databases.uniqueName();
        Jvm run = query(Backend.H2.endless(mark));
        eventually(() -> assertThat(Backend.H2.isRunning(mark)).isTrue());

        run.process().toHandle().destroy();

        assertThat(run.output(143)).isEmpty();
        eventually(() -> assertThat(Backend.H2.isRunning(mark)).isFalse());
    }
}
