package io.sluice.monodb;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.rows;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.MonoDbServer;
import io.sluice.testing.Vectors;
import io.sluice.value.Lobs;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The driver against the bytes of a real server. The comments of the recording say what to run, and what it must be read as. */
class RecordedSessionTest {
    private static final Pattern STEP = Pattern.compile(
            "(?m)^# (.*?)(?:   with \\[(.*)])?\\nC (\\p{XDigit}+)\\nS (\\p{XDigit}+)(?:\\n# read as: (.*))?");
    private static final String RECORDING = Vectors.text("monodb-session.txt");

    /** The driver now refuses this one, which removed two rows. */
    private static final String INEXACT = "Long 9007199254740993";

    @Test
    void everyRequestAndEveryReplyIsAsRecorded() {
        List<MatchResult> steps = STEP.matcher(RECORDING).results().toList();
        List<MatchResult> sent = steps.stream().filter(step -> !isRefused(step)).toList();
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            peer.send(MonoDbServer.response(MonoDbServer.nextRequest(peer).getInt(4), "0100000000"));
            for (MatchResult step : sent) {
                ByteBuffer request = MonoDbServer.nextRequest(peer);
                String id = MonoDbServer.int32(request.getInt(4));
                // Only the ids differ, since the recording starts after a login.
                assertThat(hex(Lobs.copyOf(request.rewind())))
                        .as(step.group(1))
                        .isEqualTo(step.group(3).substring(8, 16)
                                + id
                                + step.group(3).substring(24));
                peer.send(step.group(4).substring(0, 16) + id + step.group(4).substring(24));
            }
            peer.send(Vectors.turns(
                            RECORDING.substring(steps.get(steps.size() - 1).end()), 'S')
                    .get(0));
        });
        Connection connection = connect("r2dbc:monodb://" + server.address());

        for (MatchResult step : steps) {
            assertThat(done(run(connection, step)))
                    .as(step.group(1))
                    .contains(isRefused(step) ? "as doubles" : requireNonNullElse(step.group(5), ""));
        }

        server.verify();
        assertThat(steps).hasSize(Vectors.turns(RECORDING, 'C').size());
        eventually(() -> assertFails(rows(connection, "get from p")).hasMessageContaining("shut down"));
    }

    private static boolean isRefused(MatchResult step) {
        return step.group(1).startsWith("remove") && INEXACT.equals(step.group(2));
    }

    private static Mono<String> run(Connection connection, MatchResult step) {
        Publisher<?> work = switch (step.group(1)) {
            case "beginTransaction" -> connection.beginTransaction();
            case "commitTransaction" -> connection.commitTransaction();
            case "rollbackTransaction" -> connection.rollbackTransaction();
            case "validate(REMOTE)" -> connection.validate(ValidationDepth.REMOTE);
            default ->
                execute(connection, step.group(1).replace("\\n", "\n"), values(step.group(2)))
                        .concatMap(result -> result.flatMap(RecordedSessionTest::shown));
        };
        return Flux.from(work)
                .collectList()
                .map(Object::toString)
                .onErrorResume(failure -> Mono.just(failure.getClass().getSimpleName() + ": " + failure.getMessage()));
    }

    private static Mono<String> shown(Result.Segment segment) {
        if (segment instanceof Result.RowSegment each) {
            return Mono.just(each.row().getMetadata().getColumnMetadatas().stream()
                    .map(column -> column.getName() + "=" + each.row().get(column.getName()))
                    .toList()
                    .toString());
        }
        return segment instanceof Result.Message failure
                ? Mono.error(failure.exception())
                : Mono.just("count " + ((Result.UpdateCount) segment).value());
    }

    private static Object[] values(String list) {
        return list == null
                ? new Object[0]
                : Arrays.stream(list.split(", (?=[A-Z])", -1))
                        .map(item -> item.split(" ", 2))
                        .map(item -> switch (item[0]) {
                            case "Long" -> Long.valueOf(item[1]);
                            case "Integer" -> Integer.valueOf(item[1]);
                            case "Double" -> Double.valueOf(item[1]);
                            case "String" -> item[1];
                            case "OffsetDateTime" -> OffsetDateTime.parse(item[1]);
                            case "LocalDate" -> LocalDate.parse(item[1]);
                            case "UUID" -> UUID.fromString(item[1]);
                            default -> List.of("a", 2);
                        })
                        .toArray();
    }
}
