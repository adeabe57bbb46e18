package io.sluice.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.bridge.Bridge;
import io.sluice.r2dbc.LeftOpen;
import io.sluice.r2dbc.SqlParser;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import io.sluice.text.Urls;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import java.util.logging.Level;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;

@Command(name = "query", description = "Runs SQL and prints the results as they arrive.", sortOptions = false)
final class QueryCommand implements Callable<Integer> {
    private static final int CLOSED_PIPE = 141;

    enum Format {
        TABLE,
        CSV,
        JSON,
        JSONL
    }

    @Parameters(
            arity = "0..1",
            paramLabel = "SQL",
            description = "One statement or several. Without it, or with -, standard input is read.")
    @Nullable
    String sql;

    @Option(
            names = "--url",
            description =
                    "An R2DBC URL (default: a new embedded database). A password that it lacks is read from SLUICE_PASSWORD.")
    @Nullable
    String url;

    @Option(
            names = {"-W", "--ask-password"},
            description = "Ask for the password on the terminal.")
    boolean askPassword;

    @Option(
            names = {"-f", "--file"},
            paramLabel = "FILE",
            description = "Read the SQL from a file.")
    @Nullable
    Path file;

    @Option(
            names = "--param",
            paramLabel = "NAME[:TYPE]=VALUE",
            description = "A value for a marker. TYPE is text (the default), int, number or bool.")
    List<String> parameters = new ArrayList<>();

    @Option(
            names = "--format",
            description =
                    "table (the default), csv, json (an array for each result) or jsonl (an object for each row).")
    Format format = Format.TABLE;

    @Option(
            names = "--no-formula-guard",
            description = "In CSV, leave text that starts like a spreadsheet's formula as it is.")
    boolean noFormulaGuard;

    @Option(
            names = "--single-transaction",
            description = "Run all statements in one transaction, which is committed only if all succeed.")
    boolean singleTransaction;

    @Override
    public Integer call() throws IOException {
        Terminal.log(Level.SEVERE);
        // The password comes first, or what the user types for it would be read as SQL, and shown.
        String typed = askPassword ? Prompt.password() : null;
        Script script = Script.read(sql, file, parameters);
        try (Bridge embedded = url == null ? Bridge.start() : null) {
            ConnectionFactoryOptions options = Urls.parse(embedded == null ? requireNonNull(url) : embedded.url());
            return print(connect(options, typed), script);
        }
    }

    private Connection connect(ConnectionFactoryOptions options, @Nullable String typed) {
        boolean hasPassword = options.hasOption(ConnectionFactoryOptions.PASSWORD);
        String password = typed != null ? typed : hasPassword ? null : System.getenv("SLUICE_PASSWORD");
        try {
            return open(options, password);
        } catch (R2dbcPermissionDeniedException refused) {
            if (hasPassword
                    || password != null
                    || !options.hasOption(ConnectionFactoryOptions.USER)
                    || !Terminal.isTerminal(2)
                    || !Prompt.isPossible()) {
                throw refused;
            }
            return open(options, Prompt.password());
        }
    }

    private static Connection open(ConnectionFactoryOptions options, @Nullable String password) {
        ConnectionFactoryOptions all = password == null
                ? options
                : options.mutate()
                        .option(ConnectionFactoryOptions.PASSWORD, password)
                        .build();
        return requireNonNull(Mono.from(Urls.factory(all).create()).block());
    }

    private int print(Connection connection, Script script) {
        Writer out =
                new BufferedWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8), 1 << 16);
        ResultFormat layout = switch (format) {
            case TABLE -> new TableFormat(out);
            case CSV ->
                new CsvFormat(
                        out, Terminal.isTerminal(1), noFormulaGuard ? UnaryOperator.identity() : CsvFormat::inert);
            case JSON -> new JsonFormat(out, JsonFormat.Layout.ARRAY);
            case JSONL -> new JsonFormat(out, JsonFormat.Layout.LINES);
        };
        Printer printer = new Printer(layout, out, Terminal.outputIsFile() ? new Progress() : null);
        Runnable close = () -> {
            printer.cancel();
            Mono.from(connection.close())
                    .timeout(Duration.ofSeconds(5))
                    .onErrorComplete()
                    .block();
        };
        Runtime.getRuntime().addShutdownHook(new Thread(close));
        try {
            SqlParser parser = SqlParser.of(connection);
            Syntax syntax = parser == null ? Syntax.STANDARD : parser.syntax();
            script.check(syntax, step -> {
                if (singleTransaction) {
                    requireAllOrNothing(step, connection);
                }
            });
            if (singleTransaction) {
                Mono.from(connection.beginTransaction()).block();
            }
            script.forEach(syntax, step -> {
                try {
                    printer.print(step.prepare(connection).execute());
                } catch (RuntimeException failure) {
                    throw new IllegalStateException(step.place() + Main.describe(Exceptions.unwrap(failure)), failure);
                }
            });
            if (singleTransaction) {
                Mono.from(connection.commitTransaction()).block();
            }
            printer.finish();
            LeftOpen.refuse(connection);
            return 0;
        } catch (IOException unwritable) {
            // Whoever closed the pipe, such as head, has what it wanted.
            if (String.valueOf(unwritable.getMessage()).contains("pipe")) {
                return CLOSED_PIPE;
            }
            throw new UncheckedIOException("Cannot write the output: " + unwritable.getMessage(), unwritable);
        } finally {
            close.run();
        }
    }

    private static void requireAllOrNothing(Script.Step step, Connection connection) {
        String product = connection.getMetadata().getDatabaseProductName();
        Outline outline = step.sql().outline();
        if (outline.control() != Outline.Control.NONE
                || (product.matches(".*(Oracle|H2|MariaDB|MySQL).*")
                        && outline.verb().matches("CREATE|ALTER|DROP|TRUNCATE|RENAME|GRANT|REVOKE|COMMENT"))) {
            throw new IllegalArgumentException(step.place() + outline.verb() + " would end the transaction on "
                    + product + ", so --single-transaction cannot run all or nothing. Nothing was run");
        }
    }
}
