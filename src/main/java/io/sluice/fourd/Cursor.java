package io.sluice.fourd;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.WireException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** One statement on the server, from its execution to its closing. */
final class Cursor {
    private static final int FIRST_PAGE = 100;
    private static final int MAX_PAGE = 10_000;
    private static final int PAGE_BYTES = 256 << 10;

    private final FourDChannel channel;
    private final Request request;
    private final ResultSink sink;
    private final UnaryOperator<Layout> view;
    private long id = -1;
    private long total;
    private long requested;
    private @Nullable Layout layout;
    private @Nullable Page page;

    Cursor(FourDChannel channel, Request request, ResultSink sink, UnaryOperator<Layout> view) {
        this.channel = channel;
        this.request = request;
        this.sink = sink;
        this.view = view;
    }

    static Command execute(Positional statement, List<Argument> arguments, String imageTypes) {
        int fetchSize = statement.request().fetchSize();
        Command execute = Command.of("EXECUTE-STATEMENT", statement, arguments)
                .header("OUTPUT-MODE", "release")
                .header("FIRST-PAGE-SIZE", fetchSize > 0 ? fetchSize : FIRST_PAGE);
        return imageTypes.isEmpty() ? execute : execute.header(FourDProtocol.IMAGE_TYPES, imageTypes);
    }

    /** Several commands in one text would make the reply's end unknown. */
    static boolean hasRows(Head head) {
        if (head.words("result-type").size() != 1 || !Set.of("", "1").contains(head.text("command-count"))) {
            throw new WireException("it is not the reply to exactly one command");
        }
        return head.text("result-type").equalsIgnoreCase("Result-Set");
    }

    /** Delivers the result, runs the last step while the statement is still open, and closes it however that ends. */
    <T> Mono<T> run(Command execute, Supplier<Mono<T>> whileOpen) {
        return Sequencing.always(deliver(execute, whileOpen), this::close);
    }

    /** For a statement that another follows, which need not wait for this one to be closed. */
    Mono<Void> runBeforeAnother(Command execute) {
        return Sequencing.always(
                deliver(execute, Mono::empty),
                () -> Mono.fromRunnable(() -> close().onErrorComplete().subscribe()));
    }

    private Mono<Void> close() {
        return id < 0 ? Mono.empty() : channel.call(new Command("CLOSE-STATEMENT").header("STATEMENT-ID", id));
    }

    private <T> Mono<T> deliver(Command execute, Supplier<Mono<T>> whileOpen) {
        return channel.call(execute, this::refusal, this::begin)
                .then(sink.fetchPages(() -> requested < total, this::fetch))
                .then(Mono.defer(() -> {
                    sink.endResult();
                    return whileOpen.get();
                }));
    }

    Command command(String name) {
        return new Command(name).header("STATEMENT-ID", id).header("COMMAND-INDEX", 0);
    }

    R2dbcException refusal(Head head) {
        return ServerErrors.of(head, request.sql().text());
    }

    private ReplyReader<Boolean> begin(Head head) {
        id = head.number("statement-id");
        if (!hasRows(head)) {
            return Reply.fixed(Long.BYTES, in -> {
                sink.updateCount(Math.max(0, in.readLittleEndian(Long.BYTES)));
                return true;
            });
        }
        layout = view.apply(Layout.of(head));
        total = head.number("row-count");
        if (head.number("row-count-sent") > total) {
            throw new WireException("it sends more rows than the result has");
        }
        sink.beginRows(layout.columns());
        return nextPage(head.number("row-count-sent"));
    }

    private Mono<?> fetch() {
        long size = request.fetchSize() > 0
                ? request.fetchSize()
                : requested == 0
                        ? FIRST_PAGE
                        : Math.max(
                                1,
                                Math.min(
                                        Math.min(MAX_PAGE, 2 * requested),
                                        PAGE_BYTES / requireNonNull(page).bytesInRow()));
        long count = Math.min(size, total - requested);
        Command fetch = command("FETCH-RESULT")
                .header("FIRST-ROW-INDEX", requested)
                .header("LAST-ROW-INDEX", requested + count - 1)
                .header("OUTPUT-MODE", "release")
                .header("FULL-ERROR-STACK", "Y");
        return channel.call(fetch, this::refusal, head -> nextPage(count));
    }

    private Page nextPage(long rows) {
        requested += rows;
        page = new Page(requireNonNull(layout), rows, sink, request.sql().text());
        return page;
    }
}
