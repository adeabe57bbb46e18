package io.sluice.protocol;

import io.sluice.value.Remote;
import java.util.List;
import reactor.core.publisher.Mono;

/** A session whose server can keep large objects and cursors. Only here may a {@link Request} have a source. */
public interface HeldValues {
    /** Adds to a large object that a statement will take. */
    Mono<Void> upload(Remote target, byte[] part);

    Mono<Void> free(List<Remote> values);

    /** Whether {@link #freeAll} may have anything to do. */
    boolean mayHoldValues();

    Mono<Void> freeAll();
}
