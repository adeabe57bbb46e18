package io.sluice.testing;

import static io.sluice.testing.Queries.done;
import static java.util.Objects.requireNonNullElseGet;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcException;
import io.sluice.SluiceClient;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** NuoDB, 4D and MonoDB: the real server that the environment names or, without one, a test server. Each has a table of numbers. */
public final class Servers {
    static final int NUMBERS = 100_000;

    /** Its results do not stream, so no test needs more, and a real server slows down with the size of a table. */
    static final int MONODB_NUMBERS = 20_000;

    private static final Map<String, String> URLS = new HashMap<>();

    private Servers() {}

    static String nuoDbUrl() {
        return url(
                "SLUICE_NUODB_URL", () -> new NuoDbServer(25, "AES-256-CTR").directUrl(), db -> fillSql(db, "bigint"));
    }

    static String fourDUrl() {
        return url("SLUICE_FOURD_URL", () -> new FourDServer().url(), db -> fillSql(db, "int64"));
    }

    static String monoDbUrl() {
        return url("SLUICE_MONODB_URL", () -> new MonoDbServer().url(), db -> {
            done(db.sql(Backend.MONODB.createTable("sluice_echo"))
                    .update()
                    .onErrorComplete(R2dbcBadGrammarException.class));
            fill(
                    db,
                    MONODB_NUMBERS,
                    "make table sluice_numbers\n  as relational\n  fields\n    x bigint primary key\n    t text",
                    "",
                    "put into sluice_numbers x = %d, t = '%s'",
                    "\n",
                    "get x from sluice_numbers");
        });
    }

    private static synchronized String url(String variable, Supplier<String> testServer, Consumer<SluiceClient> setUp) {
        return URLS.computeIfAbsent(variable, name -> {
            String given = requireNonNullElseGet(System.getenv(name), testServer);
            String url = given.contains("?") ? given : given + "?tcpKeepAlive=true";
            setUp.accept(SluiceClient.connect(url));
            return url;
        });
    }

    private static void fillSql(SluiceClient db, String type) {
        fill(
                db,
                NUMBERS,
                "create table sluice_numbers (x " + type + " primary key, t varchar(99))",
                "insert into sluice_numbers values ",
                "(%d, '%s')",
                ", ",
                "select x from sluice_numbers");
    }

    /** A table that an earlier run left is kept only if it is complete. Each transaction has a deadline of its own. */
    private static void fill(
            SluiceClient db, int count, String create, String start, String row, String separator, String all) {
        Mono<Long> present = db.sql(all).rows().count();
        Long before = done(present.onErrorComplete(R2dbcException.class));
        if (before != null && before == count) {
            return;
        }
        if (before != null) {
            done(db.sql("drop table sluice_numbers").update());
        }
        done(db.sql(create).update());
        for (List<String> rows : Flux.range(1, count)
                .map(number -> String.format(Locale.ROOT, row, number, "x".repeat(90) + number))
                .buffer(5000)
                .toIterable()) {
            done(db.transaction(
                    tx -> tx.sql(start + String.join(separator, rows)).update()));
        }
        assertThat(done(present)).as("the rows of sluice_numbers").isEqualTo(count);
    }

    /** Starts the named test server, prints its URL, and serves until standard input ends. */
    public static void main(String[] arguments) throws IOException {
        System.out.println(
                switch (arguments[0]) {
                    case "NUODB" -> new NuoDbServer(25, "AES-256-CTR").directUrl();
                    case "REPLAYING_NUODB" ->
                        new NuoDbServer(25, "AES-256-CTR").replaying().directUrl();
                    case "FOURD" -> new FourDServer().url();
                    default -> new MonoDbServer().url();
                });
        System.in.transferTo(OutputStream.nullOutputStream());
    }
}
