package io.sluice.cli;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.R2dbcException;
import io.sluice.text.Printable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import reactor.core.Exceptions;

/** The {@code sluice} command. It exits with 0, with 1 after an error, and with 2 when it is called wrongly. */
@Command(
        name = "sluice",
        description = "A reactive database client, and a bridge to JDBC databases.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        subcommands = {DemoCommand.class, QueryCommand.class, ServeCommand.class})
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Main())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setUnmatchedOptionsAllowedAsOptionParameters(true)
                .setParameterExceptionHandler((wrong, given) -> report(
                        withoutUrls(String.valueOf(wrong.getMessage())) + " (see "
                                + wrong.getCommandLine().getCommandSpec().qualifiedName() + " --help)",
                        2))
                .setExecutionExceptionHandler(
                        (failure, command, parsed) -> report(describe(Exceptions.unwrap(failure)), 1))
                .execute(arguments));
    }

    static String describe(Throwable failure) {
        String message = requireNonNullElse(failure.getMessage(), failure.toString());
        return failure instanceof R2dbcException refusal && refusal.getSqlState() != null
                ? message + " (SQLSTATE " + refusal.getSqlState() + ")"
                : message;
    }

    /** A URL in the wrong place is quoted by the parser, password and all. */
    static String withoutUrls(String message) {
        return message.replaceAll("(r2dbcs?|jdbc):\\S*", "$1:...");
    }

    private static int report(String message, int status) {
        System.err.println("sluice: " + Printable.of(message.strip().replaceAll("\\s*\\R\\s*", " ")));
        return status;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "sluice " + requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
