package io.sluice.contract;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.SluiceClient;
import io.sluice.bridge.Bridge;
import io.sluice.testing.Backend;
import io.sluice.testing.Certificates;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.FaultProxy.Fault;
import io.sluice.testing.Guards;
import io.sluice.testing.Sweeps;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A login, a query, a write and a commit, cut at every byte that the server sends. Without the profile {@code full} it is every eleventh. */
class CutConnectionTest {
    private static final List<Fault> FAULTS = List.of(Fault.CLOSE, Fault.RESET, Fault.HALF_CLOSE);

    enum Layer {
        PLAIN,
        ZSTD,
        TLS,
        ZSTD_IN_TLS
    }

    static Stream<Arguments> routes() {
        return Stream.of(Backend.H2, Backend.O_BRIDGE, Backend.NUODB, Backend.FOURD, Backend.MONODB)
                .flatMap(backend -> Arrays.stream(Layer.values())
                        .filter(layer -> backend == Backend.H2
                                || layer == Layer.PLAIN
                                || (backend.isBridge() && layer == Layer.ZSTD))
                        .map(layer -> arguments(backend, layer)));
    }

    private static String urlOf(Backend backend, Layer layer) {
        String url = backend.url();
        if (layer.name().contains("TLS")) {
            Certificates tls = Certificates.of("localhost");
            url = Databases.withLogin(Guards.closing(Bridge.builder()
                                    .target("h2", Databases.H2_URL)
                                    .tls(tls.pem(), tls.key(), null)
                                    .start())
                            .url())
                    + "&sslMode=require";
        }
        return url + "&compression=" + layer.name().contains("ZSTD");
    }

    @ParameterizedTest
    @MethodSource("routes")
    void singleBytesGiveTheSameRows(Backend backend, Layer layer) {
        FaultProxy proxy = FaultProxy.before(urlOf(backend, layer));
        proxy.deliverSingleBytes();

        assertThat(all(rows(connect(proxy.url()), backend.numbers(400))))
                .extracting(row -> row.get(1, String.class))
                .isEqualTo(upTo(400).stream()
                        .map(number -> "x".repeat(90) + number)
                        .toList());
    }

    @ParameterizedTest
    @MethodSource("routes")
    void everyCutEndsInTheRightRowsOrOneClearError(Backend backend, Layer layer) throws IOException {
        String url = urlOf(backend, layer);
        Connection observer = connect(backend.url());
        String table = backend.newTable(observer);
        List<Long> uncommitted = new ArrayList<>();
        int unknownOutcomes = 0;
        long offset = layer == Layer.ZSTD_IN_TLS ? nearEndOfHandshake(backend, table) : 0;
        int stride = Sweeps.ARE_FULL ? 1 : 11;
        for (boolean cut = true; cut; offset += stride) {
            try (FaultProxy proxy = FaultProxy.before(url)) {
                proxy.failAfter(offset, FAULTS.get((int) (offset % FAULTS.size())));
                Throwable failure = done(exchange(backend, proxy.url(), table, offset)
                                .materialize())
                        .getThrowable();
                cut = failure != null;
                if (failure instanceof R2dbcPermissionDeniedException) {
                    assertThat(backend)
                            .as("only NuoDB refuses a login by closing")
                            .isEqualTo(Backend.NUODB);
                } else if (cut) {
                    assertThat(failure)
                            .as("at byte " + offset)
                            .isInstanceOf(R2dbcNonTransientResourceException.class)
                            .hasMessageNotContaining("could not be decoded");
                }
                boolean unknown = cut && "08007".equals(((R2dbcException) failure).getSqlState());
                unknownOutcomes += unknown ? 1 : 0;
                if (cut && !unknown && backend.hasTransactions()) {
                    uncommitted.add(offset);
                }
            }
        }
        List<Long> stored = all(longs(observer, backend.ids(table)));

        assertThat(offset).isGreaterThan(100);
        assertThat(stored).contains(offset - stride).noneMatch(uncommitted::contains);
        // A longer stride may step over the commit's reply.
        if (stride == 1) {
            assertThat(unknownOutcomes > 0).isEqualTo(backend.hasTransactions());
        }
    }

    /** The handshake is the same without zstd, and is cut there. What follows it is less than twice as long as it would be outside TLS. */
    private static long nearEndOfHandshake(Backend backend, String table) throws IOException {
        return Math.max(
                0,
                lengthOfReplies(backend, Layer.ZSTD_IN_TLS, table, -1)
                        - 2 * lengthOfReplies(backend, Layer.ZSTD, table, -2));
    }

    private static long lengthOfReplies(Backend backend, Layer layer, String table, long id) throws IOException {
        try (FaultProxy proxy = FaultProxy.before(urlOf(backend, layer))) {
            done(exchange(backend, proxy.url(), table, id));
            return proxy.delivered();
        }
    }

    private static Mono<Void> exchange(Backend backend, String url, String table, long id) {
        return SluiceClient.connect(url)
                .withConnection(connection -> Flux.from(
                                backend.hasTransactions() ? connection.beginTransaction() : Mono.empty())
                        // Both are open at once, so the cut also falls among requests that were sent ahead.
                        .then(Flux.mergeSequentialDelayError(
                                        List.of(
                                                longs(connection, backend.numbers(3)),
                                                longs(connection, backend.numbers(1))
                                                        .skip(1)),
                                        2,
                                        3)
                                .collectList())
                        .onErrorMap(
                                failure -> Exceptions.unwrapMultiple(failure).get(0))
                        .doOnNext(rows -> assertThat(rows).isEqualTo(upTo(3)))
                        .thenMany(countsOf(execute(connection, backend.insert(table), id)))
                        .thenEmpty(connection.commitTransaction()))
                .then();
    }
}
