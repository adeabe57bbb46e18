package io.sluice.spring;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.row;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.r2dbc.proxy.ProxyConnectionFactory;
import io.r2dbc.proxy.observation.ObservationProxyExecutionListener;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.Logs;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.data.domain.Sort;
import org.springframework.data.r2dbc.core.R2dbcEntityTemplate;
import org.springframework.data.relational.core.mapping.Table;
import org.springframework.data.relational.core.query.Criteria;
import org.springframework.data.relational.core.query.Query;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Mono;

/** Libraries that sit on top of a driver. */
class EcosystemTest {
    @ParameterizedTest
    @EnumSource
    void databaseClientWorksOnEveryProtocol(Backend backend) {
        assertThat(done(DatabaseClient.create(ConnectionFactories.get(backend.url()))
                        .sql(backend.echo())
                        .bind("token", 7L)
                        .mapValue(Long.class)
                        .one()))
                .isEqualTo(7);
    }

    @Test
    void oBridgesDuplicateKeyIsSprings() {
        DatabaseClient client = DatabaseClient.create(ConnectionFactories.get(Backend.O_BRIDGE.url()));
        Mono<Void> insert = client.sql(
                        Backend.O_BRIDGE.insert(Backend.O_BRIDGE.newTable(connect(Backend.O_BRIDGE.url()))))
                .bind("id", 1)
                .then();

        assertFails(insert.then(insert)).isInstanceOf(DuplicateKeyException.class);
    }

    @Table("sluice_numbers")
    record Numbered(long x) {}

    @Test
    void springDataPagesOn4D() {
        R2dbcEntityTemplate template = new R2dbcEntityTemplate(ConnectionFactories.get(Backend.FOURD.url()));

        assertThat(all(template.select(
                        Query.query(Criteria.where("x").lessThan(9))
                                .sort(Sort.by("x"))
                                .offset(3)
                                .limit(2),
                        Numbered.class)))
                .containsExactly(new Numbered(4), new Numbered(5));
    }

    @Test
    void aProxyReportsObservations() {
        Queue<String> seen = new ConcurrentLinkedQueue<>();
        ObservationRegistry registry = ObservationRegistry.create();
        registry.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }

            @Override
            public void onStop(Observation.Context context) {
                seen.add(context.getAllKeyValues().toString());
            }
        });
        ConnectionFactory factory = ConnectionFactories.get(Backend.H2.url());
        SluiceClient db = SluiceClient.of(ProxyConnectionFactory.builder(factory)
                .listener(new ObservationProxyExecutionListener(registry, factory, "r2dbc:oconnector://db"))
                .build());

        assertThat(done(db.<Long>transaction(
                        tx -> tx.sql(Backend.H2.echo()).bind("token", 7).one(Long.class))))
                .isEqualTo(7);
        eventually(() -> assertThat(seen).singleElement().asString().contains(Backend.H2.echo()));
    }

    @ParameterizedTest
    @EnumSource(names = {"H2", "POSTGRES"})
    void jooqFindsItsDialect(Backend backend) {
        DSLContext jooq = DSL.using(ConnectionFactories.get(backend.url()));
        org.jooq.Table<?> table = DSL.table(backend.newTable(connect(backend.url())));
        org.jooq.Field<Long> id = DSL.field("id", Long.class);
        // jOOQ reads its settings from the disk on first use.
        jooq.render(jooq.select(id).from(table));

        assertThat(jooq.dialect().name()).isEqualTo(backend.name());
        assertThat(done(jooq.insertInto(table, id).values(1L).values(2L))).isEqualTo(2);
        assertThat(done(jooq.select(id).from(table).where(id.gt(1L)).limit(5)).value1())
                .isEqualTo(2);
    }

    @Test
    void theDebugLogHasStatementsAndTimingsButNoValues() {
        Logs logs = Logs.of("io.sluice.statements");

        row(connect(Backend.H2.url()), "select 'literal-secret', :a", "bound-secret");

        eventually(() -> assertThat(logs.lines())
                .singleElement()
                .asString()
                .matches("done in [\\d.]+ ms, 1 rows, 1 binding sets: select \\?, :a"));
    }
}
