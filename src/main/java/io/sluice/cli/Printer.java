package io.sluice.cli;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.r2dbc.DescribedResult;
import io.sluice.text.Printable;
import io.sluice.value.Lobs;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.Exceptions;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Writes results on the calling thread, asking for rows only as fast as the output takes them. */
final class Printer {
    private static final int WINDOW = 1024;
    private static final Object END_OF_RESULT = new Object();
    private static final Object END = new Object();

    private final ResultFormat format;
    private final Writer out;
    private final @Nullable Progress progress;
    private final BlockingQueue<Object> events = new LinkedBlockingQueue<>();
    private final Disposable.Swap running = Disposables.swap();

    private final class Listener extends BaseSubscriber<Object> {
        @Override
        protected void hookOnSubscribe(Subscription subscription) {
            request(2 * WINDOW);
        }

        @Override
        protected void hookOnNext(Object event) {
            events.add(event);
        }

        @Override
        protected void hookOnError(Throwable failure) {
            events.add(failure);
        }

        @Override
        protected void hookOnComplete() {
            events.add(END);
        }
    }

    private @Nullable RowMetadata columns;
    private List<String> names = List.of();
    private long rows;
    private long flushedAt = System.nanoTime();

    Printer(ResultFormat format, Writer out, @Nullable Progress progress) {
        this.format = format;
        this.out = out;
        this.progress = progress;
    }

    /** Returns once all is written, so that a statement never runs after one whose output failed. */
    void print(Publisher<? extends Result> results) throws IOException {
        Listener subscriber = new Listener();
        if (!running.update(subscriber)) {
            return;
        }
        Flux.from(results)
                .map(Printer::events)
                .onErrorResume(failure -> Mono.just(Flux.error(failure)))
                .concatMap(Function.identity())
                .subscribe(subscriber);
        long taken = 0;
        for (Object event = next(); event != END; event = next()) {
            if (event instanceof Throwable failure) {
                flush();
                throw Exceptions.propagate(failure);
            }
            write(event);
            if (++taken % WINDOW == 0) {
                subscriber.request(WINDOW);
            }
        }
        flush();
    }

    void finish() {
        if (progress != null && rows > 0) {
            progress.finish(rows);
        }
    }

    /** Any thread may call it. */
    void cancel() {
        running.dispose();
    }

    private static Flux<Object> events(Result result) {
        Mono<Object> header =
                Mono.justOrEmpty(result instanceof DescribedResult described ? described.columns() : null);
        Flux<Object> segments = Flux.from(result.flatMap(
                segment -> segment instanceof Result.Message message && !DescribedResult.isWarning(message)
                        ? Mono.error(message.exception())
                        : Mono.just(segment)));
        return Flux.concat(header, segments, Mono.just(END_OF_RESULT));
    }

    /** What has been written is shown whenever the next row is slow in coming. */
    private Object next() throws IOException {
        try {
            Object event = events.poll(100, TimeUnit.MILLISECONDS);
            if (event == null) {
                flush();
            }
            return event == null ? events.take() : event;
        } catch (InterruptedException interrupted) {
            throw new InterruptedIOException("interrupted");
        }
    }

    private void write(Object event) throws IOException {
        if (event instanceof RowMetadata header) {
            begin(header);
        } else if (event instanceof Result.RowSegment segment) {
            writeRow(segment.row());
        } else if (event instanceof Result.Message warning) {
            System.err.println("warning: " + Printable.of(warning.message()));
        } else if (event instanceof Result.UpdateCount count && columns == null) {
            format.count(count.value());
        } else if (event == END_OF_RESULT && columns != null) {
            format.end();
            columns = null;
        }
    }

    private void begin(RowMetadata header) throws IOException {
        List<String> given = header.getColumnMetadatas().stream()
                .map(ColumnMetadata::getName)
                .toList();
        // MonoDB's rows have other metadata whenever a value has another type.
        if (columns == null || !given.equals(names)) {
            format.begin(given);
            flushedAt = System.nanoTime();
        }
        columns = header;
        names = given;
    }

    private void writeRow(Row row) throws IOException {
        if (!row.getMetadata().equals(columns)) {
            begin(row.getMetadata());
        }
        List<@Nullable Object> values = new ArrayList<>();
        for (int index = 0; index < row.getMetadata().getColumnMetadatas().size(); index++) {
            Object value = row.get(index);
            // A cursor is shown by its name. For a value that is too large for a row, this says so.
            values.add(value instanceof Result || Lobs.isLob(value) ? row.get(index, String.class) : value);
        }
        format.row(values);
        rows++;
        if (progress != null) {
            progress.update(rows);
        }
        if (System.nanoTime() - flushedAt > 500_000_000) {
            flush();
        }
    }

    private void flush() throws IOException {
        format.flush();
        out.flush();
        flushedAt = System.nanoTime();
    }
}
