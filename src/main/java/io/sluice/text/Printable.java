package io.sluice.text;

/** Text that cannot steer a terminal or start a line of its own. */
public final class Printable {
    private Printable() {}

    private static boolean isControl(int character) {
        return Character.isISOControl(character)
                || (character >= 0x2028 && character <= 0x202E)
                || (character >= 0x2066 && character <= 0x2069);
    }

    /** Control characters, and those that reorder text, become escapes. */
    public static String of(String text) {
        StringBuilder shown = new StringBuilder(text.length());
        for (int index = 0; index < text.length(); index++) {
            char character = text.charAt(index);
            int named = "\n\r\t".indexOf(character);
            if (named >= 0) {
                shown.append('\\').append("nrt".charAt(named));
            } else if (isControl(character)) {
                shown.append(String.format("\\u%04x", (int) character));
            } else {
                shown.append(character);
            }
        }
        return shown.toString();
    }
}
