package io.sluice.monodb.api;

import org.jspecify.annotations.Nullable;

/**
 * A pointer to a row or document.
 *
 * @param collection where it lies
 * @param id its key, which may be any value
 */
public record Reference(String collection, @Nullable Object id) {}
