package io.sluice.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.ConnectionFactory;
import io.sluice.SluicePool;
import io.sluice.bridge.Bridge;
import io.sluice.spring.api.SluiceTransactionManager;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** A transaction is cancelled inside another, with each way in which an application can come by its manager. */
class TransactionManagerTest {
    private static final Bridge BRIDGE = Bridge.start();

    static class Work {
        @Transactional
        public Mono<Void> outer(Mono<Void> work) {
            return work;
        }

        @Transactional(propagation = Propagation.REQUIRES_NEW)
        public Mono<Void> inner(Mono<Void> work) {
            return work;
        }

        @Transactional(transactionManager = "archiveManager", propagation = Propagation.REQUIRES_NEW)
        public Mono<Void> archive(Mono<Void> work) {
            return work;
        }
    }

    record ByClass(R2dbcTransactionManager manager) {}

    record ByInterface(@Qualifier("archiveManager") ReactiveTransactionManager manager) {}

    @EnableAutoConfiguration
    @Import({Work.class, ByClass.class})
    static class Plain {}

    @Import({Plain.class, ByInterface.class})
    static class TwoDatabases {
        @Bean
        @Primary
        ConnectionPool shop() {
            return SluicePool.of(BRIDGE.nativeUrl());
        }

        @Bean
        ConnectionPool archive() {
            return SluicePool.of(BRIDGE.nativeUrl());
        }

        @Bean
        @Primary
        R2dbcTransactionManager shopManager(ConnectionFactory shop) {
            return new R2dbcTransactionManager(shop);
        }

        @Bean
        R2dbcTransactionManager archiveManager(@Qualifier("archive") ConnectionFactory archive) {
            return new R2dbcTransactionManager(archive);
        }
    }

    @AfterAll
    static void stop() {
        BRIDGE.close();
    }

    private static ConfigurableApplicationContext start(Class<?> application) {
        return new SpringApplicationBuilder(application)
                .web(WebApplicationType.NONE)
                .properties("spring.r2dbc.url=" + BRIDGE.nativeUrl())
                .run();
    }

    private final AtomicInteger inside = new AtomicInteger();
    private final Mono<Void> endless = Mono.<Void>never().doOnSubscribe(subscription -> inside.incrementAndGet());

    private void cancelOnceInside(Mono<Void> work, ConnectionPool pool) {
        PoolMetrics metrics = pool.getMetrics().orElseThrow();
        inside.set(0);
        Disposable caller = work.subscribe();
        await().until(() -> inside.get() == 1);
        assertThat(metrics.acquiredSize()).isEqualTo(2);
        caller.dispose();
        await().until(() -> metrics.acquiredSize() == 0);
    }

    @Test
    void springBootsOwn() {
        try (var application = start(Plain.class)) {
            Work work = application.getBean(Work.class);
            ConnectionPool pool = application.getBean(ConnectionPool.class);

            cancelOnceInside(work.outer(work.inner(endless)), pool);
            cancelOnceInside(application.getBean(TransactionalOperator.class).transactional(work.inner(endless)), pool);
            assertThat(application.getBean(ReactiveTransactionManager.class))
                    .isInstanceOf(SluiceTransactionManager.class);
            assertThat(application.getBean(ByClass.class).manager())
                    .isSameAs(application.getBean(R2dbcTransactionManager.class));
        }
    }

    @Test
    void theApplicationsOwnForTwoDatabases() {
        try (var application = start(TwoDatabases.class)) {
            Work work = application.getBean(Work.class);
            ConnectionPool archive = application.getBean("archive", ConnectionPool.class);
            TransactionalOperator injected = TransactionalOperator.create(
                    application.getBean(ByInterface.class).manager());

            cancelOnceInside(work.outer(work.inner(endless)), application.getBean(ConnectionPool.class));
            cancelOnceInside(work.outer(work.archive(work.archive(endless))), archive);
            cancelOnceInside(injected.transactional(work.archive(endless)), archive);
            assertThat(application.getBean(ByClass.class).manager()).isSameAs(application.getBean("shopManager"));
        }
    }

    @Test
    void withoutSpringBoot() {
        ConnectionPool pool = SluicePool.of(BRIDGE.nativeUrl());
        ReactiveTransactionManager manager = SluiceTransactionManager.of(new R2dbcTransactionManager(pool));
        DefaultTransactionDefinition apart = new DefaultTransactionDefinition(Propagation.REQUIRES_NEW.value());
        TransactionalOperator transactions = TransactionalOperator.create(manager, apart);

        cancelOnceInside(transactions.transactional(transactions.transactional(endless)), pool);
        pool.dispose();
    }
}
