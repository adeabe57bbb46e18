package io.sluice.contract;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.connect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.sluice.bridge.Bridge;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Guards;
import io.sluice.testing.Queries;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * An optimisation changes no result: the same programs run with all of them on and with all off. {@code -Dsluice.seed} and
 * {@code -Dsluice.rounds} search further.
 */
class OptimisationsTest {
    private static final long FIRST_SEED = Long.getLong("sluice.seed", 1);

    static Stream<Arguments> programs() {
        return Stream.of(Backend.H2, Backend.POSTGRES)
                .flatMap(backend -> LongStream.range(0, Integer.getInteger("sluice.rounds", 6))
                        .mapToObj(round -> arguments(backend, FIRST_SEED + round)));
    }

    @ParameterizedTest
    @MethodSource("programs")
    void theCallerSeesTheSameAndTheTablesHoldTheSame(Backend backend, long seed) throws SQLException {
        assertThat(traceOf(new Route(backend, true), seed))
                .containsExactlyElementsOf(traceOf(new Route(backend, false), seed));
    }

    private static List<String> traceOf(Route route, long seed) throws SQLException {
        try (Program program = new Program(route, route.url(route.backend().url()), seed)) {
            return program.run(40);
        }
    }

    @ParameterizedTest
    @CsvSource({"H2, true", "POSTGRES, true", "POSTGRES, false"})
    void aTransactionFinishesWhileTheBridgeStops(Backend backend, boolean optimised) throws SQLException {
        Route route = new Route(backend, optimised);
        route.jdbc().close();
        Bridge bridge =
                Guards.closing(Bridge.builder().target("db", route.jdbcUrl()).start());
        String url = route.url(Databases.withLogin(bridge.url()));
        try (Program program = new Program(route, url, FIRST_SEED)) {
            program.run(10);
            FaultProxy idle = FaultProxy.before(url);
            connect(idle.url());
            program.outlast(() -> Queries.inBackground(() -> bridge.stop(DEADLINE)), idle);
        }
    }
}
