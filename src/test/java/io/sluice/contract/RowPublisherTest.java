package io.sluice.contract;

import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;

import io.r2dbc.spi.Connection;
import io.sluice.testing.Backend;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import reactor.core.publisher.Mono;

/** The Reactive Streams TCK, on the publisher that {@code Result.map} returns. It is written for TestNG, so its methods are run from here. */
class RowPublisherTest {
    @TestFactory
    Stream<DynamicTest> reactiveStreamsTck() {
        return Arrays.stream(PublisherVerification.class.getMethods())
                .filter(method -> method.getName().matches("(required|optional|stochastic)_.*"))
                .sorted(Comparator.comparing(Method::getName))
                .map(method -> DynamicTest.dynamicTest(method.getName(), () -> run(method)));
    }

    private static void run(Method method) throws Throwable {
        Verification verification = new Verification();
        verification.setUp();
        try {
            method.invoke(verification);
        } catch (InvocationTargetException failure) {
            if (failure.getCause() instanceof org.testng.SkipException skipped) {
                Assumptions.abort(skipped.getMessage());
            }
            throw failure.getCause();
        } finally {
            verification.connections.forEach(connection -> done(connection.close()));
        }
    }

    private static final class Verification extends PublisherVerification<Long> {
        final List<Connection> connections = new ArrayList<>();

        Verification() {
            super(new TestEnvironment(3000, 50, 10), 300);
        }

        @Override
        public Publisher<Long> createPublisher(long elements) {
            return firstColumn(Backend.H2.numbers(elements));
        }

        @Override
        public Publisher<Long> createFailedPublisher() {
            return firstColumn("select 1 / (x - 1) from system_range(1, 2)");
        }

        private Publisher<Long> firstColumn(String sql) {
            Connection connection = connect(Backend.H2.url());
            connections.add(connection);
            return done(Mono.from(execute(connection, sql))).map(row -> row.get(0, Long.class));
        }
    }
}
