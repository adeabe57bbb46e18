package io.sluice.oconnector;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.ReadableMetadata;
import io.r2dbc.spi.Result;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import io.sluice.testing.Vectors;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Replays a whole connection whose replies O-Bridge's own code wrote. */
class OBridgeSessionTest {
    private final List<String> lines =
            Vectors.text("obridge-session.txt").lines().toList();
    private final Semaphore awaitsCancel = new Semaphore(0);
    private final List<String> read = new ArrayList<>();
    private Connection connection;

    @Test
    void theDriverSendsTheRecordedBytesAndReadsTheRecordedValues() throws InterruptedException {
        LoopbackServer server = LoopbackServer.scripted(this::replay);
        connection = connect("r2dbc:obridge://app:secret@" + server.address() + "/srv1?compression=false");

        run("select 1 from dual");
        run("select ID, N, N19, N20_2, BF, BD, VC, CH, CL, D from types");
        run("select N10_2, N7_2, TS, TZ from types");
        run("select N20_2, FL, TS, TS9, TZ, LTZ, YM, DS, BO from named_types");
        run("select ID, VC from types where 1 = 0");
        run("select ID, RW from types");
        run(
                "insert into t values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (short) -2,
                3,
                4L,
                1.5f,
                0.1,
                new BigDecimal("-12.50"),
                true,
                "Grüße",
                unhex("cafe"),
                LocalDate.of(2024, 2, 29),
                Parameters.in(String.class));
        run(
                "update t set a = :at, b = :span where id <= 300",
                LocalDateTime.parse("2024-02-29T01:02:03.123456789"),
                Duration.ofHours(26));
        note(connection
                .createStatement("insert into t (name) values (:name)")
                .bind(0, "bolt")
                .returnGeneratedValues("id")
                .execute());
        run("insert into t (name) values (:name)", "dup");
        run("create table u (a number)");
        run(
                "begin p(:i, :d, :day); end;",
                Parameters.out(Integer.class),
                Parameters.out(BigDecimal.class),
                Parameters.out(LocalDate.class));
        run("select * from nope");
        run("select * from big(9, 0, 6)");
        run("select * from big(400, 0, 380)");
        cancel("select sleep(3000) from dual");
        run("select 2 from dual");
        cancel("insert into t values (deaf(400))");

        server.verify();
        assertThat(isValid(connection)).isFalse();
        assertThat(read)
                .containsExactlyElementsOf(lines.stream()
                        .filter(line -> line.startsWith("# read as: "))
                        .skip(1)
                        .map(line -> line.substring(11))
                        .toList());
    }

    private void replay(Peer peer) throws IOException {
        for (String line : lines) {
            if (line.equals("C 30")) {
                awaitsCancel.release();
            }
            if (line.startsWith("C ")) {
                peer.expect(line.substring(2));
            } else if (line.startsWith("S ")) {
                peer.send(line.substring(2));
            }
        }
    }

    private void run(String sql, Object... values) {
        note(execute(connection, sql, values));
    }

    private void cancel(String sql) throws InterruptedException {
        List<String> seen = new CopyOnWriteArrayList<>();
        Disposable running =
                segments(execute(connection, sql)).subscribe(seen::add, failure -> seen.add(failure.toString()));
        assertThat(awaitsCancel.tryAcquire(DEADLINE.toSeconds(), TimeUnit.SECONDS))
                .isTrue();
        running.dispose();
        read.add(seen.toString());
    }

    /** Words an outcome as the recording does. */
    private void note(Publisher<? extends Result> results) {
        List<String> seen = new ArrayList<>();
        try {
            done(segments(results).doOnNext(seen::add));
            read.add(seen.toString());
        } catch (R2dbcException failure) {
            String before = seen.isEmpty()
                    ? ""
                    : seen.size() + " rows, from " + seen.get(0) + " to " + seen.get(seen.size() - 1) + ", then ";
            read.add(before + failure.getClass().getSimpleName() + ": "
                    + failure.getMessage().replace("\n", "\\n"));
        }
    }

    private static Flux<String> segments(Publisher<? extends Result> results) {
        return Flux.from(results)
                .concatMap(result -> result.flatMap(segment -> {
                    if (segment instanceof Result.RowSegment row) {
                        return Mono.just(
                                values(row.row(), row.row().getMetadata().getColumnMetadatas()));
                    }
                    if (segment instanceof Result.OutSegment out) {
                        return Mono.just("out"
                                + values(
                                        out.outParameters(),
                                        out.outParameters().getMetadata().getParameterMetadatas()));
                    }
                    return segment instanceof Result.UpdateCount count
                            ? Mono.just("count " + count.value())
                            : Mono.error(((Result.Message) segment).exception());
                }));
    }

    private static String values(io.r2dbc.spi.Readable values, List<? extends ReadableMetadata> names) {
        return names.stream()
                .map(name -> name.getName() + "=" + values.get(name.getName()))
                .toList()
                .toString();
    }
}
