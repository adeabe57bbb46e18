package io.sluice.protocol;

import org.jspecify.annotations.Nullable;

/**
 * What a database says about an error or a warning.
 *
 * @param sqlState null if it gave none
 * @param code the vendor's own number, or 0
 */
public record Diagnostic(String message, @Nullable String sqlState, int code) {}
