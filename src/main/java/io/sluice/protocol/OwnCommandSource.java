package io.sluice.protocol;

/** A session that has typed commands of its own, beyond R2DBC. */
public interface OwnCommandSource {
    Object commands(CommandQueue queue);
}
