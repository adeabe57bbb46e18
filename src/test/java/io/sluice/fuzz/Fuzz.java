package io.sluice.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.bridge.wire.Requests;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.ScriptReader;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.stream.IntStream;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** What Jazzer calls. Its first target argument names the target, and its second a directory for the seeds. */
public final class Fuzz {
    static final List<String> TARGETS = List.of("oconnector", "obridge", "nuodb", "fourd", "monodb", "bridge", "sql");
    private static final List<Syntax> SYNTAXES = List.of(
            Syntax.H2,
            Syntax.POSTGRESQL,
            Syntax.ASSUMED_ORACLE,
            Syntax.of(Syntax.Rule.MQL, Syntax.Rule.SLASH_COMMENTS),
            Syntax.of(Syntax.Rule.SQL_COMMENTS, Syntax.Rule.BRACKET_NAMES));
    private static String target;

    private Fuzz() {}

    public static void fuzzerInitialize(String[] arguments) throws IOException {
        target = arguments[0];
        useOneThread();
        for (byte[] seed : seeds(target)) {
            Files.write(Path.of(arguments[1], "seed-" + seed.length), seed);
        }
    }

    public static void fuzzerTestOneInput(byte[] input) {
        feed(target, input);
    }

    static Schedulers.Snapshot useOneThread() {
        return Schedulers.setFactoryWithSnapshot(new Schedulers.Factory() {
            @Override
            public Scheduler newBoundedElastic(int threads, int tasks, ThreadFactory factory, int seconds) {
                return Schedulers.immediate();
            }
        });
    }

    static List<byte[]> seeds(String target) {
        return switch (target) {
            case "sql" ->
                List.of(
                        "select :a, $1, q'[x]', E'\\'', $t$ $t$, \"n\", [b]] ] /* /* */ */ -- c\n; begin x := :a; end;\n/\n"
                                .getBytes(UTF_8));
            case "bridge" -> Requests.seeds();
            default -> List.of(Replies.seed(target));
        };
    }

    /** Returns how much was understood. */
    static int feed(String target, byte[] input) {
        return switch (target) {
            case "sql" ->
                SYNTAXES.stream()
                        .mapToInt(syntax -> lex(new String(input, UTF_8), syntax))
                        .sum();
            case "bridge" -> Requests.feed(input);
            default -> Replies.feed(target, input);
        };
    }

    private static int lex(String text, Syntax syntax) {
        try {
            ScriptReader.allOf(text, syntax, line -> "");
        } catch (IllegalArgumentException refused) {
            assertThat(refused).hasMessageContaining("another tool");
        }
        SqlText.withoutValues(text, syntax);
        ParsedSql sql;
        try {
            sql = ParsedSql.parse(text, syntax);
        } catch (IllegalArgumentException mixedMarkers) {
            return 0;
        }
        assertThat(Positional.split(Request.of(sql)).stream()
                        .flatMapToInt(statement -> IntStream.of(statement.slots()))
                        .toArray())
                .isEqualTo(sql.occurrences());
        return sql.names().size();
    }
}
