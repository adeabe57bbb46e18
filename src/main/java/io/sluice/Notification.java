package io.sluice;

/**
 * What a PostgreSQL session has sent by {@code NOTIFY}.
 *
 * @param channel the channel's name
 * @param payload the text that came with it, which may be empty
 * @param processId the server process of the session that sent it
 */
public record Notification(String channel, String payload, int processId) {}
