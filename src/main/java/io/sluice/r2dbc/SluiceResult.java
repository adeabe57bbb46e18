package io.sluice.r2dbc;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Readable;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A view of a result's segments. Each way of consuming it subscribes to the buffer directly, with no operator in between. */
final class SluiceResult implements Result, DescribedResult {
    private final ResultBuffer buffer;
    private final @Nullable Predicate<Segment> filter;

    /** Each set of a batch has such a result, and its count can be had without a subscription on the event loop. */
    private final Segments.@Nullable Count loneCount;

    /** Called on the event loop. */
    SluiceResult(ResultBuffer buffer) {
        this(buffer, null, buffer.loneCount());
    }

    private SluiceResult(ResultBuffer buffer, @Nullable Predicate<Segment> filter, Segments.@Nullable Count loneCount) {
        this.loneCount = loneCount;
        this.buffer = buffer;
        this.filter = filter;
    }

    @Override
    public @Nullable RowMetadata columns() {
        return buffer.columns();
    }

    @Override
    public Flux<Long> getRowsUpdated() {
        Segments.Count count = loneCount;
        if (count != null) {
            return Mono.fromCallable(() -> {
                        buffer.claim();
                        return count.value();
                    })
                    .flux();
        }
        return new Selection<>() {
            @Override
            boolean wants(Segment segment) {
                return segment instanceof Segments.Count;
            }

            @Override
            Long apply(Segment segment) {
                return ((Segments.Count) segment).value();
            }
        };
    }

    @Override
    public <T> Flux<T> map(BiFunction<Row, RowMetadata, ? extends T> mapper) {
        Arguments.required(mapper, "mapping function");
        return new Selection<>() {
            @Override
            boolean wants(Segment segment) {
                return segment instanceof SluiceRow;
            }

            @Override
            T apply(Segment segment) {
                SluiceRow row = (SluiceRow) segment;
                return mapper.apply(row, row.getMetadata());
            }
        };
    }

    @Override
    public <T> Flux<T> map(Function<? super Readable, ? extends T> mapper) {
        Arguments.required(mapper, "mapping function");
        return new Selection<>() {
            @Override
            boolean wants(Segment segment) {
                return segment instanceof Values;
            }

            @Override
            T apply(Segment segment) {
                return mapper.apply((Values) segment);
            }
        };
    }

    @Override
    public Result filter(Predicate<Segment> predicate) {
        Arguments.required(predicate, "predicate");
        return new SluiceResult(buffer, filter == null ? predicate : filter.and(predicate), null);
    }

    @Override
    public <T> Flux<T> flatMap(Function<Segment, ? extends Publisher<? extends T>> mapper) {
        Arguments.required(mapper, "mapping function");
        Flux<Segment> segments = new Selection<>() {
            @Override
            boolean wants(Segment segment) {
                return true;
            }

            @Override
            Segment apply(Segment segment) {
                return segment;
            }
        };
        return segments.concatMap(mapper);
    }

    /** Emits the segments that it wants. A failure that it does not want, and that no filter took out, is its error. */
    private abstract class Selection<T> extends Flux<T> implements ResultBuffer.Reader {
        abstract boolean wants(Segment segment);

        abstract T apply(Segment segment);

        @Override
        public boolean selects(Segment segment) {
            if (filter != null && !filter.test(segment)) {
                return false;
            }
            if (wants(segment)) {
                return true;
            }
            if (segment instanceof Segments.Failure failure) {
                throw failure.exception();
            }
            return false;
        }

        @Override
        public Object map(Segment segment) {
            return requireNonNull(apply(segment), "The mapping function returned null");
        }

        /** The cast holds because the subscriber is given only what {@link #apply} returns. */
        @Override
        @SuppressWarnings("unchecked")
        public void subscribe(CoreSubscriber<? super T> subscriber) {
            buffer.subscribe((CoreSubscriber<Object>) subscriber, this);
        }
    }
}
