package io.sluice.sample;

import io.sluice.SluiceClient;
import io.sluice.bridge.Bridge;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Copies a large table from one database to another. The writer's pace holds the reader back, so memory stays flat. */
public final class CopyTable {
    record Item(long id, String name) {}

    private CopyTable() {}

    public static void main(String[] arguments) {
        try (Bridge source = Bridge.start();
                Bridge target = Bridge.start()) {
            System.out.println(
                    "Copied " + copy(source.url(), target.url(), 500_000).block() + " rows");
        }
    }

    /** Returns the number of rows that the target has afterwards. */
    static Mono<Long> copy(String sourceUrl, String targetUrl, int count) {
        SluiceClient source = SluiceClient.connect(sourceUrl);
        SluiceClient target = SluiceClient.connect(targetUrl);
        String create = "create table items (id bigint primary key, name varchar(40))";
        Flux<Item> items = source.sql("select * from items").as(Item.class);

        return source.sql(create + " as select x, 'item ' || x from system_range(1, " + count + ")")
                .update()
                .then(target.sql(create).update())
                .then(target.transaction(
                        tx -> tx.sql("insert into items values (:id, :name)").updateEach(items)))
                .then(target.sql("select count(*) from items").one(Long.class));
    }
}
