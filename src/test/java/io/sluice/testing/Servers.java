package io.sluice.testing;

import static io.sluice.testing.Queries.done;
import static java.util.Objects.requireNonNullElseGet;

import io.r2dbc.spi.R2dbcBadGrammarException;
import io.sluice.SluiceClient;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;

/** NuoDB, 4D and MonoDB: the real server that the environment names or, without one, a test server. Each has a table of numbers. */
public final class Servers {
    static final int NUMBERS = 100_000;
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
                    "make table sluice_numbers\n  as relational\n  fields\n    x bigint primary key\n    t text",
                    "",
                    "put into sluice_numbers x = %d, t = '%s'",
                    "\n");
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
                "create table sluice_numbers (x " + type + " primary key, t varchar(99))",
                "insert into sluice_numbers values ",
                "(%d, '%s')",
                ", ");
    }

    /** A table that an earlier run left is kept. */
    private static void fill(SluiceClient db, String create, String start, String row, String separator) {
        Flux<String> inserts = Flux.range(1, NUMBERS)
                .map(number -> String.format(Locale.ROOT, row, number, "x".repeat(90) + number))
                .buffer(5000)
                .map(rows -> start + String.join(separator, rows));
        done(db.sql(create)
                .update()
                .onErrorComplete(R2dbcBadGrammarException.class)
                .flatMapMany(made -> inserts)
                .concatMap(sql -> db.sql(sql).update()));
    }
}
