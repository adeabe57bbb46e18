package io.sluice;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.bridge.Bridge;
import io.sluice.codec.Codec;
import io.sluice.codec.JacksonCodec;
import io.sluice.codec.SluiceType;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;
import tools.jackson.databind.json.JsonMapper;

/** The manual's examples are code that the tests run. */
class ManualTest {
    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("docs"))) {
            return Stream.concat(
                            Stream.of(Path.of("README.md"), Path.of("CONTRIBUTING.md")),
                            docs.filter(page -> page.toString().endsWith(".md")))
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLineOfCodeIsInATestOrSampleAndEveryLinkLeadsSomewhere(Path page) throws IOException {
        StringBuilder sources = new StringBuilder();
        for (String root : List.of("src/test", "samples")) {
            try (Stream<Path> files = Files.walk(Path.of(root))) {
                for (Path file : files.filter(path -> path.toString().matches(".*\\.(java|kt)"))
                        .toList()) {
                    sources.append(bare(Files.readString(file)));
                }
            }
        }
        String text = Files.readString(page);

        assertThat(Pattern.compile("(?s)```(?:java|kotlin)\n(.*?)```")
                        .matcher(text)
                        .results()
                        .flatMap(block -> block.group(1).lines()))
                .allMatch(line -> sources.indexOf(bare(line)) >= 0);
        assertThat(Pattern.compile("]\\((?!http)([^)#]+)")
                        .matcher(text)
                        .results()
                        .map(link -> page.resolveSibling(link.group(1))))
                .allMatch(Files::exists);
    }

    private static String bare(String code) {
        return code.replaceAll(" // .*|\\s", "");
    }

    @Test
    void everyMessageOnTheTroubleshootingPageIsARealOne() throws IOException {
        StringBuilder source = new StringBuilder();
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                source.append(Files.readString(file));
            }
        }

        assertThat(Files.readAllLines(Path.of("docs/troubleshooting.md")).stream()
                        .filter(line -> line.startsWith("| `"))
                        .map(line -> line.split("`", -1)[1]))
                .isNotEmpty()
                .allMatch(message -> source.indexOf(message) >= 0);
    }

    @Test
    void readme() throws IOException {
        assertThat(Jvm.start("128m", Readme.class).output(0).lines().filter(line -> line.startsWith("Order")))
                .containsExactly("Order[id=2, customer=Bo]");
    }

    static final class Readme {
        public static void main(String[] arguments) {
            record Order(long id, String customer) {}

            SluiceClient db = SluiceClient.connect("r2dbc:bridge:///shop");
            db.script(
                            "create table orders (id int, customer varchar(99)); insert into orders values (1, 'Ann'), (2, 'Bo')")
                    .thenMany(db.sql("select * from orders where id > :id")
                            .bind("id", 1)
                            .as(Order.class))
                    .doOnNext(System.out::println)
                    .blockLast();
        }
    }

    record Cents(long amount) {}

    @Test
    void configuration() {
        String url = Backend.H2.url();
        Supplier<String> vault = () -> Databases.PASSWORD;

        ConnectionFactory factory = SluiceConnectionFactory.of(SluiceConfiguration.builder()
                .url(url)
                .password(vault)
                .set(Settings.STATEMENT_TIMEOUT, Duration.ofSeconds(30))
                .codec(Codec.of(Cents.class, Long.class, Cents::amount, Cents::new))
                .build());

        assertThat(row(connect(factory), Backend.H2.echo(), new Cents(5)).get(0, Cents.class))
                .isEqualTo(new Cents(5));
    }

    @Test
    void types() {
        String url = Backend.POSTGRES.url() + "&schema=manual";
        SluiceClient db = SluiceClient.connect(url);
        Connection connection = connect(url);
        update(
                connection,
                "create schema manual; create table orders as select generate_series(1, 4) id; create table files as select 'abc'::bytea as content; create procedure open_orders(inout c refcursor) language plpgsql as $$ begin open c for table orders; end $$");
        done(connection.beginTransaction());

        Row row = db.sql("select array['a', 'b,c'] as tags").one().block();
        String[] tags = row.get("tags", String[].class);
        Statement statement = connection.createStatement("select * from orders where id = any($1)");
        statement.bind("$1", new Integer[] {2, 4});
        Flux<ByteBuffer> parts = db.transactionMany(
                tx -> tx.sql("select content from files").one(Blob.class).flatMapMany(Blob::stream));
        Statement call =
                connection.createStatement("call open_orders($1)").bind(0, Parameters.out(SluiceType.REF_CURSOR));
        Flux<Integer> ids = Flux.from(call.execute())
                .concatMap(result -> result.map(out -> out.get(0, Result.class)))
                .concatMap(cursor -> cursor.map(order -> order.get("id", Integer.class)));

        assertThat(tags).containsExactly("a", "b,c");
        assertThat(all(rowsOf(statement.execute()))).hasSize(2);
        assertThat(done(parts).remaining()).isEqualTo(3);
        assertThat(all(ids)).containsExactly(1, 2, 3, 4);
    }

    @Test
    void client() {
        record Address(String city) {}
        record Customer(long id, String firstName) {}
        record Order(long id, BigDecimal total, Customer customer, Optional<String> note) {}
        String url = Guards.closing(Bridge.start()).nativeUrl();
        SluiceClient db = SluiceClient.of(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                .url(url)
                .codec(JacksonCodec.of(Address.class, new JsonMapper()))
                .build()));
        Flux<Integer> totals = Flux.just(1, 2);
        done(
                db.script(
                        "create table orders (id int generated by default as identity, total int, customer_id int default 7, customer_first_name text default 'Ann', note text)"));

        Flux<Order> orders = db.sql("select * from orders where id in (:ids)")
                .bind("ids", List.of(1, 2))
                .as(Order.class);
        Mono<Long> count = db.sql("select count(*) from orders").one(Long.class);
        Mono<Long> changed =
                db.sql("update orders set total = :total").bind("total", 5).update();
        Flux<Long> keys =
                db.sql("insert into orders (total) values (?)").returning("id").updateEach(totals, Long.class);
        Retry deadlocks = Retry.max(3).filter(R2dbcRollbackException.class::isInstance);
        Mono<Long> moved = db.transaction(
                deadlocks,
                tx -> tx.sql("update orders set total = total - 5 where id = 1")
                        .update()
                        .then(tx.sql("update orders set total = total + 5 where id = 2")
                                .update()));
        Flux<Row> report = db.sql("select * from orders")
                .timeout(Duration.ofSeconds(5))
                .fetchSize(100)
                .rows();
        Mono<Long> loaded = db.script("delete from orders where id = 1; delete from orders where id = 2");

        assertThat(all(Flux.concat(keys, changed, moved, count, report.count())))
                .containsExactly(1L, 2L, 2L, 1L, 2L, 2L);
        assertThat(done(orders)).isEqualTo(new Order(2, BigDecimal.TEN, new Customer(7, "Ann"), Optional.empty()));
        assertThat(done(loaded)).isEqualTo(2);
    }
}
