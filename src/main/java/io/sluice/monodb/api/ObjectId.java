package io.sluice.monodb.api;

import java.util.Locale;

/**
 * A 96-bit identifier.
 *
 * @param hex its 24 hexadecimal digits
 */
public record ObjectId(String hex) {
    /** Checks the digits, and makes them lower case. */
    public ObjectId {
        if (!hex.matches("\\p{XDigit}{24}")) {
            throw new IllegalArgumentException("An ObjectId has 24 hexadecimal digits");
        }
        hex = hex.toLowerCase(Locale.ROOT);
    }

    @Override
    public String toString() {
        return hex;
    }
}
