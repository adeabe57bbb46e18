package io.sluice.fourd;

import io.r2dbc.spi.R2dbcException;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/** A wire whose requests are numbered. */
final class FourDChannel {
    final Wire wire;
    private long lastId;

    /** The formats in which pictures are wanted, or empty. */
    final String imageTypes;

    FourDChannel(Wire wire, String imageTypes) {
        this.imageTypes = imageTypes;
        this.wire = wire;
    }

    /** For a command whose reply has no body. */
    Mono<Void> call(Command command) {
        return call(command, head -> ServerErrors.of(head, null), head -> inbox -> true)
                .then();
    }

    <T> Mono<T> call(Command command, Function<Head, R2dbcException> refusal, Function<Head, ReplyReader<T>> body) {
        return Mono.defer(() -> wire.call(command.encode(++lastId), new Reply<>(lastId, refusal, body)));
    }
}
