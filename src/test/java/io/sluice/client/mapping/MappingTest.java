package io.sluice.client.mapping;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.done;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceClient;
import io.sluice.SluiceConnectionFactory;
import io.sluice.codec.Codec;
import io.sluice.codec.Jackson2Codec;
import io.sluice.codec.JacksonCodec;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import tools.jackson.databind.json.JsonMapper;

class MappingTest {
    record Cents(long amount) {}

    record Address(String city) {}

    record Customer(long id, String name) {}

    record Order(long id, Customer customer, List<String> tags, Optional<String> note, Address address) {}

    public static class Bean {
        private long id;
        private String firstName = "nobody";

        public long getId() {
            return id;
        }

        public void setId(long id) {
            this.id = id;
        }

        public String getFirstName() {
            return firstName;
        }

        public void setFirstName(String firstName) {
            this.firstName = firstName;
        }
    }

    private static SluiceClient client(Backend backend, Codec<?, ?> json) {
        return SluiceClient.of(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                .url(backend.url())
                .codec(Codec.of(Cents.class, Long.class, Cents::amount, Cents::new))
                .codec(json)
                .build()));
    }

    private final SluiceClient db = client(Backend.POSTGRES, JacksonCodec.of(Address.class, new JsonMapper()));

    @Test
    void optionalsListsNestedRecordsAndJsonGoBothWays() {
        String table = Databases.uniqueName();
        done(db.script("create table " + table
                + " (id int, customer_id int, customer_name text, tags text[], note text, address jsonb)"));
        List<Order> orders = List.of(
                new Order(1, new Customer(7, "Ann"), List.of("a", "b,c"), Optional.of("rush"), new Address("Oslo")),
                new Order(2, null, List.of(), Optional.empty(), null));

        done(db.sql("insert into " + table + " values (:id, :customer_id, :customerName, :tags, :note, :address)")
                .updateEach(Flux.fromIterable(orders)));

        assertThat(all(db.sql("select * from " + table + " where id in (:ids) and id = any(:ids) order by id")
                        .bind("ids", List.of(1, 2))
                        .as(Order.class)))
                .isEqualTo(orders);
    }

    @Test
    void jsonIsParsedByH2Too() {
        assertThat(done(client(
                                Backend.H2,
                                Jackson2Codec.of(Address.class, new com.fasterxml.jackson.databind.ObjectMapper()))
                        .sql("select cast(? as json)")
                        .bind(0, new Address("Oslo"))
                        .one(Address.class)))
                .isEqualTo(new Address("Oslo"));
    }

    @Test
    void aCodecWinsOverARecordsComponents() {
        assertThat(done(db.sql("select ? + 1").bindAll(new Cents(4)).one(Cents.class)))
                .isEqualTo(new Cents(5));
        assertThat(done(db.sql("select :amount as amount, 0 other")
                        .bindAll(new Cents(4))
                        .one(Cents.class)))
                .isEqualTo(new Cents(4));
    }

    @Test
    void beansAndMapsAreFilled() {
        Bean bean = done(db.sql("select 5 id, 1 other").one(Bean.class));
        Map<?, ?> row = done(
                db.sql("select :id id, :first_name::text as name").bindAll(bean).one(Map.class));

        assertThat(row).hasToString("{id=5, name=nobody}");
        assertThat(row.get("NAME")).isEqualTo("nobody");
    }

    @Test
    void aFailureNamesTheColumnThePropertyAndTheColumnsThatThereAre() {
        assertFails(db.sql("select 1 id, 2 customer_id").one(Order.class))
                .hasMessage("There is no column customer_name for Order.customer.name; there are [id, customer_id]");
        assertFails(db.sql("select 'x' id, 'a' as name").one(Customer.class))
                .hasMessageContainingAll("Customer.id", "column id", "[id, name]");
        assertFails(db.sql("select 1 other").one(Bean.class)).hasMessageContaining("[other]");
    }

    record Counts(OptionalInt few, OptionalLong many, OptionalDouble share) {}

    @Test
    void optionalsOfPrimitivesGoBothWays() {
        for (Counts counts : List.of(
                new Counts(OptionalInt.of(1), OptionalLong.of(1L << 40), OptionalDouble.of(0.5)),
                new Counts(OptionalInt.empty(), OptionalLong.empty(), OptionalDouble.empty()))) {
            assertThat(done(db.sql("select :few::int as few, :many::bigint as many, :share::float8 as share")
                            .bindAll(counts)
                            .one(Counts.class)))
                    .isEqualTo(counts);
        }
    }

    public static class Visit {
        private long id;
        private Customer customer;

        public void setId(long id) {
            this.id = id;
        }

        public void setCustomer(Customer customer) {
            this.customer = customer;
        }
    }

    @Test
    void aColumnThatOnlyStartsLikeANestedPropertyLeavesItUnset() {
        Visit visit = done(db.sql("select 7 as id, 3 as customers_waiting").one(Visit.class));
        assertThat(visit.id).isEqualTo(7);
        assertThat(visit.customer).isNull();
    }
}
