package io.sluice.benchmark;

import io.sluice.SluiceClient;
import io.sluice.Sql;

/** Reads through {@link SluiceClient}. The URL ends in {@code #record} or {@code #hand}, which says who maps the rows. */
final class FluentClient extends R2dbcClient {
    private final SluiceClient db;
    private final boolean asRecord;

    FluentClient(String url) {
        super(url.replaceFirst("#.*", ""));
        db = SluiceClient.connect(url.replaceFirst("#.*", ""));
        asRecord = url.endsWith("#record");
    }

    @Override
    public void stream(Tally tally) {
        Sql table = db.sql(SELECT);
        (asRecord ? table.as(Item.class) : table.map(row -> read(row, row.getMetadata())))
                .doOnNext(tally)
                .then()
                .block();
    }
}
