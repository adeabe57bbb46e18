package io.sluice.monodb;

import io.sluice.monodb.api.MonoDbCommands;
import io.sluice.protocol.Argument;
import io.sluice.protocol.CommandQueue;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The requests that R2DBC has no call for. */
final class OwnCommands implements MonoDbCommands {
    private final MonoDbChannel channel;
    private final CommandQueue queue;
    private final @Nullable String token;

    OwnCommands(MonoDbChannel channel, CommandQueue queue, @Nullable String token) {
        this.channel = channel;
        this.queue = queue;
        this.token = token;
    }

    private <T> Mono<T> call(Message message, UnaryOperator<FieldWriter> body, Function<FieldReader, T> parser) {
        return queue.enqueue(() -> channel.call(message, body.apply(new FieldWriter()), null, parser));
    }

    @Override
    public Mono<Catalog> list() {
        return call(Message.LIST, out -> out, Replies::catalog);
    }

    @Override
    public Mono<TableDescription> describe(String table) {
        return call(Message.DESCRIBE, out -> out.string(table), Replies::description);
    }

    @Override
    public Mono<Stats> stats(boolean detailed) {
        return call(Message.STATS, out -> out.flag(detailed), Replies::stats);
    }

    @Override
    public Mono<List<Outcome>> batch(List<Query> queries) {
        return call(Message.BATCH, out -> out.each(queries, query -> write(out, query)), Replies::outcomes);
    }

    private static void write(FieldWriter out, Query query) {
        ParsedSql sql = ParsedSql.parse(query.text(), Mql.SYNTAX);
        int count = sql.names().size();
        if (query.values().size() != count) {
            throw new IllegalArgumentException("A query of the batch has " + count + " markers and "
                    + query.values().size() + " values");
        }
        Argument[] arguments = new Argument[count];
        for (int index = 0; index < count; index++) {
            arguments[sql.slot(index)] =
                    new Argument(query.values().get(index), Object.class, null, Argument.Direction.IN);
        }
        new Mql(Request.of(sql)).write(out, List.of(arguments));
    }

    @Override
    public Mono<Void> useNamespace(String name) {
        return call(Message.USE_NAMESPACE, out -> out.string(name), FieldReader::string)
                .then();
    }

    @Override
    public Mono<Void> createNamespace(String name, @Nullable String description) {
        return call(
                        Message.CREATE_NAMESPACE,
                        out -> description == null
                                ? out.string(name).flag(false)
                                : out.string(name).flag(true).string(description),
                        FieldReader::string)
                .then();
    }

    @Override
    public Mono<Void> dropNamespace(String name, boolean force) {
        return call(Message.DROP_NAMESPACE, out -> out.string(name).flag(force), FieldReader::string)
                .then();
    }

    @Override
    public Mono<List<Namespace>> listNamespaces() {
        return call(Message.LIST_NAMESPACES, out -> out, Replies::namespaces);
    }

    @Override
    public Optional<String> token() {
        return Optional.ofNullable(token);
    }
}
