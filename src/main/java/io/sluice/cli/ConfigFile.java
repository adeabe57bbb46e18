package io.sluice.cli;

import io.sluice.text.SavedText;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;

/** The settings of {@code serve} as a properties file. A key is a flag without its dashes, and {@code flag.NAME} stands for {@code --flag NAME=}. */
final class ConfigFile {
    private ConfigFile() {}

    /** The file's settings, with the flags that were given in place of those that they name. */
    static ServeOptions merge(Path file, CommandLine.ParseResult given) {
        Map<String, String> flags = new LinkedHashMap<>();
        CommandLine.Model.CommandSpec known = parser(new ServeOptions()).getCommandSpec();
        List<String> lines = SavedText.read(file, 1 << 20).lines().toList();
        for (int index = 0; index < lines.size(); index++) {
            int number = index + 1;
            StringBuilder line = new StringBuilder(lines.get(index).strip());
            while (line.toString().matches("(?s)[^#!].*(?<!\\\\)(\\\\\\\\)*\\\\") && index + 1 < lines.size()) {
                line.append('\n').append(lines.get(++index).strip());
            }
            try {
                requireMeantBackslashes(line.toString(), known);
                readLine(line.toString(), known, flags);
            } catch (IllegalArgumentException | CommandLine.ParameterException wrong) {
                throw new IllegalArgumentException(
                        file + ", line " + number + ": " + Main.withoutUrls(String.valueOf(wrong.getMessage())), wrong);
            }
        }
        for (CommandLine.Model.OptionSpec option : given.matchedOptions()) {
            if (known.findOption(option.longestName()) != null) {
                option.originalStringValues()
                        .forEach(value -> flags.put(identity(option, value), option.longestName() + "=" + value));
            }
        }
        return parse(flags.values().toArray(String[]::new));
    }

    /** A properties file drops a backslash, or joins two lines at it, without a word. That could lose a setting or change a password. */
    private static void requireMeantBackslashes(String line, CommandLine.Model.CommandSpec known) {
        String unpaired = line.replace("\\\\", "");
        if (line.startsWith("#") || line.startsWith("!") || !unpaired.contains("\\")) {
            return;
        }
        Matcher joined = Pattern.compile("\n(?:[#!]|$|([\\w-]+)(?:\\.[\\w.-]+)?(?:\\s*[=:]|\\s))")
                .matcher(unpaired);
        while (joined.find()) {
            if (joined.group(1) == null || known.findOption("--" + joined.group(1)) != null) {
                throw new IllegalArgumentException(
                        "The backslash at the end of the line would join the next line to it. For a backslash write \\\\");
            }
        }
        boolean isPath = Pattern.compile("(?<!\\w)[A-Za-z]:\\\\(?![:=\\s])")
                .matcher(unpaired)
                .find();
        if (isPath
                || Pattern.compile("\\\\(?![tnrf:=#!\\s]|u\\p{XDigit}{4})")
                        .matcher(unpaired)
                        .find()) {
            throw new IllegalArgumentException(
                    "A backslash starts an escape in this file. Write it as \\\\, or write a path with /, as in C:/users/me");
        }
    }

    private static void readLine(String line, CommandLine.Model.CommandSpec known, Map<String, String> flags) {
        Properties entry = new Properties();
        try {
            entry.load(new StringReader(line));
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        for (String key : entry.stringPropertyNames()) {
            String[] parts = key.split("\\.", 2);
            CommandLine.Model.OptionSpec option = known.findOption("--" + parts[0]);
            if (option == null || (parts.length > 1 && !option.paramLabel().startsWith("NAME="))) {
                throw new IllegalArgumentException("There is no setting "
                        + (key.matches("[\\w.-]{1,64}") && line.matches("(?s).*[=:].*") ? key : "of that name")
                        + " (see serve --help)");
            }
            String value = (parts.length > 1 ? parts[1] + "=" : "") + entry.getProperty(key);
            String flag = option.longestName() + "=" + value;
            if (entry.getProperty(key).isEmpty()) {
                throw new IllegalArgumentException("The setting " + key + " has no value");
            }
            parse(flag).applyEach();
            if (flags.put(identity(option, value), flag) != null) {
                throw new IllegalArgumentException("The setting " + key + " is given twice");
            }
        }
    }

    /** Two settings are the same if they are for the same target. */
    private static String identity(CommandLine.Model.OptionSpec option, String value) {
        return option.longestName() + (option.isMultiValue() ? " " + value.split("=", 2)[0].strip() : "");
    }

    private static ServeOptions parse(String... flags) {
        ServeOptions options = new ServeOptions();
        parser(options).parseArgs(flags);
        return options;
    }

    private static CommandLine parser(ServeOptions options) {
        return new CommandLine(options)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false);
    }
}
