package io.sluice.cli;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.sluice.sql.Syntax;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptsTest {
    @TempDir
    Path directory;

    private final String table = Databases.uniqueName();

    private Jvm run(String script, String... flags) throws IOException {
        Path file = Files.writeString(directory.resolve("a.sql"), script.replace("$t", table));
        return Jvm.start(
                "128m",
                Main.class,
                Stream.concat(
                                Stream.of(
                                        "query",
                                        "--url",
                                        Backend.POSTGRES.url().replace("oconnector:", "oconnector:postgresql:"),
                                        "-f",
                                        file.toString()),
                                Stream.of(flags))
                        .toArray(String[]::new));
    }

    @Test
    void aDumpLoadsAndEachRowIsALineOfJson() throws IOException {
        String dump = """
   --
   -- PostgreSQL database dump
   --

   \\restrict Xy'z

   SET client_encoding = 'UTF8';
   SELECT pg_catalog.set_config('search_path', '', false);
   CREATE TABLE public.$t (d date, t text, j jsonb, CHECK ((j ? 'a'::text)));
   rem it's a note
   INSERT INTO public.$t VALUES ('2024-02-29', 'a;\r
   \\c b', '{"a": 1}');
   SELECT d, t FROM public.$t;

   \\unrestrict Xy'z
   """;

        assertThat(run(dump, "--format", "jsonl").output(0))
                .isEqualTo("{\"set_config\":\"\"}\n{\"d\":\"2024-02-29\",\"t\":\"a;\\r\\n\\\\c b\"}\n");
    }

    @Test
    void anErrorNamesItsLineAndASingleTransactionLeavesNothing() throws IOException {
        Jvm run = run(
                "create table $t (n text);\nselect '=1' as n;\n\n-- a comment\nselect 1 / 0;",
                "--single-transaction",
                "--format",
                "csv",
                "--no-formula-guard");

        assertThat(run.output(1)).isEqualTo("n\n=1\n");
        assertThat(run.errors()).contains("a.sql, line 5: ", "division by zero", "22012");
        assertFails(rows(connect(Backend.POSTGRES.url()), "table " + table)).hasMessageContaining("does not exist");
    }

    @Test
    void aScriptThatLeavesATransactionOpenFails() throws IOException {
        Jvm run = run("begin; create table $t (n text)");

        run.output(1);
        assertThat(run.errors()).contains("leaves a transaction open");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\\c other", "\\i more.sql", "connect app/secret", "@more.sql"})
    void aLineThatCannotBePassedOverIsRefusedByName(String line) {
        assertThatThrownBy(
                        () -> new Script(() -> new StringReader("select 1;\n" + line + "\nselect 2"), Map.of(), "a.sql")
                                .check(Syntax.POSTGRESQL, step -> {}))
                .hasMessageStartingWith("a.sql, line 2: " + line.charAt(0))
                .hasMessageNotContaining("secret");
    }

    /** There is no terminal here, which it must find out before it reads any SQL. */
    @Test
    void thePasswordIsAskedForBeforeStandardInputIsRead() throws IOException {
        assumeFalse(Prompt.isPossible());
        Jvm run = Jvm.start("128m", Main.class, "query", "-W");

        assertThat(run.output(1)).isEmpty();
        assertThat(run.errors()).contains("no terminal");
    }
}
