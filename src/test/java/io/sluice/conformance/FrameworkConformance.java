package io.sluice.conformance;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Logs;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Locale;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.TransientDataAccessException;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.Version;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.r2dbc.core.R2dbcEntityTemplate;
import org.springframework.data.r2dbc.repository.support.R2dbcRepositoryFactory;
import org.springframework.data.repository.reactive.ReactiveCrudRepository;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Flux;

/** Spring and jOOQ work, given nothing but the printed URL. */
public interface FrameworkConformance extends OnSubject {
    record Crate(
            @Id Long id,
            String label,
            boolean urgent,
            LocalDateTime packed,
            @Version Long stamp) {}

    interface Crates extends ReactiveCrudRepository<Crate, Long> {
        Flux<Crate> findByLabelStartingWithAndUrgent(String prefix, boolean urgent, Pageable page);
    }

    @Test
    default void springDataSavesPagesAndTranslatesErrors() {
        // Spring Data folds names in the default locale, and the tests' one has a dotted capital I.
        Locale usual = Locale.getDefault();
        Guards.<AutoCloseable>closing(() -> Locale.setDefault(usual));
        Locale.setDefault(Locale.ROOT);
        db().straight("drop table if exists crate");
        db().straight("create table crate (id " + db().identity() + ", label varchar(9) unique, urgent boolean, packed "
                + db().timestamp() + ", stamp bigint)");
        ConnectionFactory factory = ConnectionFactories.get(db().url());
        Crates crates = new R2dbcRepositoryFactory(new R2dbcEntityTemplate(factory)).getRepository(Crates.class);

        List<Crate> saved = all(crates.saveAll(Flux.range(1, 5)
                .map(number ->
                        new Crate(null, "c" + number, number > 1, LocalDateTime.of(2024, 2, 29, number, 0), null))));
        assertThat(all(crates.findByLabelStartingWithAndUrgent("c", true, PageRequest.of(1, 2, Sort.by("id")))))
                .isEqualTo(saved.subList(3, 5));
        assertThat(done(crates.save(saved.get(1))).stamp()).isOne();
        assertFails(crates.delete(saved.get(4))
                        .then(crates.save(new Crate(null, "c1", false, null, null)))
                        .as(TransactionalOperator.create(new R2dbcTransactionManager(factory))::transactional))
                .isInstanceOf(DuplicateKeyException.class);
        assertThat(done(DatabaseClient.create(factory)
                        .sql("select count(*) from crate where label in (:labels)")
                        .bind("labels", List.of("c1", "c5"))
                        .mapValue(Long.class)
                        .one()))
                .isEqualTo(2);
    }

    @Test
    default void springTakesALockTimeoutForTransient() {
        db().assume(Subject.Feature.ROW_LOCKS);
        String table = db().newTable("id int primary key, n int");
        Connection holder = open();
        update(holder, "insert into " + table + " values (1, 1)");
        update(holder, "begin; update " + table + " set n = 2");
        assertFails(DatabaseClient.create(ConnectionFactories.get(db().url() + "&lockWaitTimeout=50ms"))
                        .sql("update " + table + " set n = 3")
                        .then())
                .isInstanceOf(TransientDataAccessException.class);
    }

    @Test
    default void jooqWritesAndReads() {
        ConnectionFactory factory = ConnectionFactories.get(db().url());
        DSLContext jooq =
                db().dialect().equals("standard") ? DSL.using(factory, SQLDialect.HSQLDB) : DSL.using(factory);
        org.jooq.Table<?> table = DSL.table(db().newTable());
        org.jooq.Field<Long> id = DSL.field("id", Long.class);
        // jOOQ reads its settings from the disk on first use.
        jooq.render(jooq.select(id).from(table));
        assertThat(done(jooq.insertInto(table, id).values(1L).values(2L))).isEqualTo(2);
        assertThat(all(jooq.select(id)
                        .from(table)
                        .where(id.gt(0L))
                        .orderBy(id)
                        .limit(1)
                        .offset(1)))
                .singleElement()
                .extracting(found -> found.get(id))
                .isEqualTo(2L);
    }

    @Test
    default void aWrongDialectDrawsOneWarningAndExplainsASyntaxError() {
        Logs logs = Logs.of("io.sluice.configuration");
        ConnectionFactory factory = ConnectionFactories.get(db().url().replaceFirst("\\?.*", ""));
        connect(factory);
        assertFails(rows(connect(factory), "selec 1"))
                .isInstanceOf(R2dbcBadGrammarException.class)
                .hasMessageContaining("sqlDialect=" + db().dialect());
        assertThat(logs.lines())
                .singleElement()
                .asString()
                .contains("Use r2dbc:oconnector:")
                .doesNotContain(Databases.PASSWORD);
    }
}
