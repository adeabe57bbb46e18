package io.sluice.nuodb;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.sql.Outline;
import io.sluice.sql.SqlText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Runs one request and delivers its results. */
record StatementRun(
        NuoDbChannel channel,
        Handles handles,
        Commits commits,
        Request request,
        ResultSink sink,
        Function<Outline, Mono<Void>> afterStatement) {
    private static final int BATCH_BYTES = 256 << 10;
    private static final int ENTRY_FAILED = -3;

    /** A statement with the encoded parameters of one or more binding sets, of which the first has the index. */
    private record Step(Positional statement, FieldWriter parameters, int firstSet, int sets, Times times) {}

    private record Executed(
            boolean hasRows, long count, @Nullable Cursor keys) {}

    Mono<Void> start() {
        List<Positional> statements = Positional.split(request);
        Positional first = statements.get(0);
        boolean batched = statements.size() == 1
                && first.outline().kind() == Outline.Kind.UPDATE
                && first.slots().length > 0
                && request.generatedColumns() == null;

        List<Step> steps = new ArrayList<>();
        for (int set = 0, sets = 1; set < request.bindings().size(); set += sets) {
            for (Positional statement : statements) {
                Step step = encode(statement, set, batched ? request.bindings().size() - set : 1);
                steps.add(step);
                sets = step.sets();
            }
        }
        channel.wire.checkSize(new FieldWriter().text(request.sql().text()));
        return Sequencing.inOrder(steps, sink, this::run);
    }

    private Step encode(Positional statement, int firstSet, int maxSets) {
        int batchBytes = Math.min(BATCH_BYTES, channel.wire.maxMessageSize() / 2);
        FieldWriter parameters = new FieldWriter();
        int sets = 0;
        do {
            parameters.number(statement.slots().length);
            List<Argument> arguments = request.bindings().get(firstSet + sets++);
            statement.bind(
                    Calls.asInput(arguments),
                    argument -> parameters.value(argument.value(), channel.version, channel.times));
        } while (sets < maxSets && parameters.size() < batchBytes);
        channel.wire.checkSize(parameters);
        return new Step(statement, parameters, firstSet, sets, channel.times);
    }

    private Mono<Void> run(Step planned) {
        // An earlier statement of the same text may have changed the zone.
        Step step = planned.sets() > 1 || planned.times().equals(channel.times)
                ? planned
                : encode(planned.statement(), planned.firstSet(), 1);
        List<String> wanted = request.generatedColumns();
        List<String> keys = wanted == null || !step.statement().outline().isDataChange()
                ? null
                : wanted.stream().map(SqlText::unquoted).toList();
        Calls call = Calls.of(step.statement(), request.bindings().get(step.firstSet()), channel);
        return handles.with(step.statement(), keys, call != null, handle -> {
                    if (!sink.mayStartMore()) {
                        return Mono.empty();
                    }
                    if (call != null) {
                        return runCall(step, call, handle.id);
                    }
                    if (step.statement().outline().kind() == Outline.Kind.QUERY) {
                        return runQuery(step, handle);
                    }
                    return step.sets() > 1 ? runBatch(step, handle.id) : runOnce(step, keys, handle.id);
                })
                .then(Mono.defer(() -> afterStatement.apply(step.statement().outline())));
    }

    /** Its first rows come with the reply. */
    private Mono<Void> runQuery(Step step, Handles.Handle handle) {
        boolean prepared = step.statement().slots().length > 0;
        FieldWriter message = prepared
                ? execute(Message.EXECUTE_PREPARED_QUERY)
                        .number(handle.id)
                        .append(step.parameters())
                        .number(0)
                : execute(Message.EXECUTE_QUERY)
                        .number(handle.id)
                        .text(step.statement().sql());
        return channel.call(message, sql(), in -> new Cursor(in, channel, sql(), sink))
                .flatMap(rows -> rows.deliver(prepared ? handle : null))
                .doOnSuccess(done -> sink.endResult());
    }

    /** The out-parameters are the first result, and the procedure's own follow. */
    private Mono<Void> runCall(Step step, Calls call, long handle) {
        return channel.call(
                        call.declare(
                                execute(Message.EXECUTE_CALL).number(handle).append(step.parameters())),
                        sql(),
                        in -> {
                            boolean hasRows = in.number() != 0;
                            long count = in.number();
                            readEnd(in);
                            sink.updateCount(Math.max(0, count));
                            sink.outParameters(call.read(in));
                            sink.endResult();
                            return hasRows;
                        })
                .flatMap(hasRows -> hasRows ? resultSets(step, handle) : Mono.empty());
    }

    private Mono<Void> runOnce(Step step, @Nullable List<String> keys, long handle) {
        FieldWriter message;
        if (step.statement().slots().length > 0) {
            message = execute(Message.EXECUTE_PREPARED).number(handle).append(step.parameters());
        } else {
            FieldWriter start = keys == null
                    ? execute(Message.EXECUTE)
                    : keys.isEmpty()
                            ? execute(Message.EXECUTE_KEYS).number(1)
                            : execute(Message.EXECUTE_KEY_NAMES).texts(keys);
            message = start.number(handle).text(step.statement().sql());
        }
        return channel.call(message, sql(), in -> {
                    boolean hasRows = in.number() != 0;
                    long count = in.number();
                    readEnd(in);
                    return new Executed(hasRows, count, keys == null ? null : new Cursor(in, channel, sql(), sink));
                })
                .flatMap(executed -> {
                    Mono<Void> keyRows = executed.keys() == null
                            ? Mono.empty()
                            : executed.keys().deliver();
                    return executed.hasRows()
                            ? keyRows.then(resultSets(step, handle))
                            : keyRows.doOnSuccess(done -> count(Math.max(0, executed.count())));
                });
    }

    /** Only a call can have more than one. */
    private Mono<Void> resultSets(Step step, long handle) {
        Mono<Void> one = channel.call(
                        Message.GET_RESULT_SET.with(handle), sql(), in -> new Cursor(in, channel, sql(), sink))
                .flatMap(Cursor::deliver)
                .doOnSuccess(done -> sink.endResult());
        if (step.statement().outline().kind() != Outline.Kind.OTHER) {
            return one;
        }
        Mono<Boolean> more = channel.call(Message.GET_MORE_RESULTS.with(handle), sql(), in -> in.number() != 0);
        return one.then(more).repeat().takeWhile(Boolean::booleanValue).then();
    }

    private Mono<Void> runBatch(Step step, long handle) {
        return channel.call(
                        execute(Message.EXECUTE_BATCH_PREPARED)
                                .number(handle)
                                .append(step.parameters())
                                .number(-1)
                                .number(step.sets()),
                        sql(),
                        in -> {
                            R2dbcException failure = null;
                            for (int entry = 1; entry <= step.sets(); entry++) {
                                long count = in.number();
                                if (count == ENTRY_FAILED) {
                                    R2dbcException refusal = ServerErrors.of(
                                            (int) in.number(),
                                            in.text() + " (binding set " + (step.firstSet() + entry)
                                                    + " failed; NuoDB went on with those up to "
                                                    + (step.firstSet() + step.sets()) + ")",
                                            "",
                                            sql());
                                    failure = failure == null || ServerErrors.endsTransaction(refusal)
                                            ? refusal
                                            : failure;
                                } else if (failure == null) {
                                    count(count);
                                }
                            }
                            readEnd(in);
                            if (failure != null) {
                                throw failure;
                            }
                            return true;
                        })
                .then();
    }

    private void count(long count) {
        if (count >= 0) {
            sink.updateCount(count);
        }
        sink.endResult();
    }

    private FieldWriter execute(Message message) {
        return Commits.write(message.with(), channel.version, commits.latest());
    }

    private void readEnd(FieldReader in) {
        if (channel.version >= Version.ZONE_CHANGE && in.number() != 0) {
            channel.times = new Times(in.zone());
        }
        commits.read(in);
    }

    private String sql() {
        return request.sql().text();
    }
}
