package io.sluice.monodb;

import io.sluice.monodb.api.MonoDbCommands.Catalog;
import io.sluice.monodb.api.MonoDbCommands.Field;
import io.sluice.monodb.api.MonoDbCommands.Index;
import io.sluice.monodb.api.MonoDbCommands.Namespace;
import io.sluice.monodb.api.MonoDbCommands.Outcome;
import io.sluice.monodb.api.MonoDbCommands.Stats;
import io.sluice.monodb.api.MonoDbCommands.Storage;
import io.sluice.monodb.api.MonoDbCommands.Table;
import io.sluice.monodb.api.MonoDbCommands.TableDescription;
import io.sluice.protocol.ResultSink;
import io.sluice.transport.WireException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the bodies of responses. Fields that only later servers send are read if bytes remain. */
final class Replies {
    private static final Outcome.Kind[] KINDS = Outcome.Kind.values();

    private Replies() {}

    /** Returns the token. It lies behind the permissions, which have no overall length. */
    static Optional<String> authSuccess(FieldReader in) {
        in.int64();
        in.string();
        for (int left = in.count(); left > 0; left--) {
            int names = switch (in.readByte()) {
                case 1, 3, 6 -> 0;
                case 2, 5 -> 1;
                case 4 -> 2;
                default -> throw new WireException("a permission has an unknown kind of resource");
            };
            IntStream.range(0, names).forEach(name -> in.string());
            in.skip(1);
        }
        in.optional(in::int64);
        return Optional.ofNullable(in.hasRemaining() ? in.optional(in::string) : null);
    }

    static Catalog catalog(FieldReader in) {
        return new Catalog(
                in.list(() -> new Table(
                        in.string(), in.optional(in::string), in.optional(in::int64), in.optional(in::int64))),
                in.hasRemaining() ? in.list(in::string) : List.of());
    }

    static TableDescription description(FieldReader in) {
        return new TableDescription(
                in.string(),
                in.list(() -> new Field(in.string(), in.string(), in.flag(), in.optional(in::wrappedValue))),
                in.list(() -> new Index(in.string(), in.list(in::string), in.flag())));
    }

    static Stats stats(FieldReader in) {
        return new Stats(
                in.int64(),
                in.int64(),
                in.int64(),
                in.float64(),
                in.optional(() -> new Storage(in.int64(), in.int64(), in.int64(), in.int64())));
    }

    static List<Namespace> namespaces(FieldReader in) {
        return in.list(() -> new Namespace(in.string(), in.optional(in::string), in.int64(), in.optional(in::int64)));
    }

    static List<Outcome> outcomes(FieldReader in) {
        return in.list(() -> outcome(kind(in), in));
    }

    /** Delivers the outcome of a query as a result. */
    static boolean deliver(FieldReader in, ResultSink sink) {
        Outcome.Kind kind = kind(in);
        if (kind == Outcome.Kind.ROWS) {
            Rows.deliver(in, sink);
        } else {
            sink.updateCount(outcome(kind, in).count());
        }
        sink.endResult();
        return true;
    }

    private static Outcome.Kind kind(FieldReader in) {
        return KINDS[
                WireException.requireWithin(in.readByte() - 1L, KINDS.length - 1, "the tag of an outcome, less one,")];
    }

    private static Outcome outcome(Outcome.Kind kind, FieldReader in) {
        Supplier<List<@Nullable Object>> values = () -> in.list(in::wrappedValue);
        return switch (kind) {
            case ROWS -> {
                Outcome rows = new Outcome(kind, in.int64(), values.get());
                in.optional(() -> in.list(in::string));
                in.flag();
                yield rows;
            }
            case INSERTED -> new Outcome(kind, in.int64(), in.flag() ? values.get() : List.of());
            case UPDATED, DELETED -> new Outcome(kind, in.int64(), List.of());
            case DROPPED, CREATED -> new Outcome(kind, 0, List.of(in.string(), in.string()));
            case EXECUTED -> new Outcome(kind, 0, List.of());
        };
    }
}
