package io.sluice.cli;

import io.sluice.text.SavedText;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Puts a variable of the environment, or a file's text, where a setting asks for it. */
final class Secrets {
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{(env|file):([^}]+)}");

    private Secrets() {}

    static String expand(String setting) {
        return REFERENCE
                .matcher(setting)
                .replaceAll(found -> Matcher.quoteReplacement(
                        found.group(1).equals("env") ? variable(found.group(2)) : file(found.group(2))));
    }

    private static String variable(String name) {
        String value = System.getenv(name);
        if (value == null) {
            throw new IllegalArgumentException("The environment has no variable " + name);
        }
        return value;
    }

    /** An editor ends the file with a line break that is no part of the secret. */
    private static String file(String path) {
        return SavedText.read(Path.of(path), 1 << 16).replaceFirst("[\\r\\n]+\\z", "");
    }
}
