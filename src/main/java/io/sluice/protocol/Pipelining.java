package io.sluice.protocol;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A session that can send statements before earlier ones are answered. The engine asks only where that cannot change their transaction. */
public interface Pipelining {
    /** As {@link Session#execute}, also before the statements' turn. It calls back with the failure or null. */
    void send(List<Request> requests, ResultSink sink, Consumer<@Nullable Throwable> whenDone);

    /** Whether others may be sent behind these statements before they are answered. */
    boolean allowsBehind(List<Request> sent);

    /** Whether these may be sent now, though earlier statements are not yet answered. */
    boolean acceptsAhead(List<Request> requests);

    /** Asks the server not to start what was sent ahead for this sink. Returns true only if the server is sure to comply. */
    default boolean withdraw(ResultSink sink) {
        return false;
    }
}
