package io.sluice.spring;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Statement;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.annotation.Id;
import org.springframework.data.r2dbc.core.R2dbcEntityTemplate;
import reactor.core.publisher.Flux;

/** Spring Data asks for generated values after each insert, also where there are none to ask for. */
class ChosenKeysTest {
    record Label(@Id String code, String name) {}

    record Visit(String page) {}

    @ParameterizedTest
    @EnumSource(names = {"FOURD", "O_BRIDGE", "NUODB"})
    void anEntityWithItsOwnKeyOrWithNoneIsInserted(Backend backend) {
        ConnectionFactory factory = ConnectionFactories.get(backend.url());
        Connection connection = connect(factory);
        String labels = Databases.uniqueName();
        String visits = Databases.uniqueName();
        update(connection, "create table " + labels + " (code varchar(9) primary key, name varchar(9))");
        update(connection, "create table " + visits + " (page varchar(9))");
        R2dbcEntityTemplate template = new R2dbcEntityTemplate(factory);

        assertThat(done(template.insert(Label.class).into(labels).using(new Label("007", "a"))))
                .isEqualTo(new Label("007", "a"));
        done(template.insert(Visit.class).into(visits).using(new Visit("b")));

        assertThat(row(connection, "select code, page from " + labels + ", " + visits)
                        .get(0))
                .isEqualTo("007");
    }

    @ParameterizedTest
    @EnumSource(names = {"FOURD", "O_BRIDGE"})
    void theClientNeverGoesWithoutKeysInSilence(Backend backend) {
        String table = backend.newTable(connect(backend.url()));

        assertFails(SluiceClient.connect(backend.url())
                        .sql(backend.insert(table))
                        .updateEach(Flux.just(1L), Long.class))
                .hasMessageContaining("The write has run");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "(name) values ('a')",
                "(code, name) values (default, 'a')",
                "(code) values (?), (null)",
                "(code) select ?",
                "(code) values (uuid())"
            })
    void aKeyThatTheDatabaseWouldMakeIsRefusedBeforeTheWrite(String rest) {
        Statement insert = connect(Backend.FOURD.url()).createStatement("insert into nowhere " + rest);

        assertFails(countsOf((rest.contains("?") ? insert.bind(0, "a") : insert)
                        .returnGeneratedValues("code")
                        .execute()))
                .hasMessageContaining("generated keys");
    }
}
