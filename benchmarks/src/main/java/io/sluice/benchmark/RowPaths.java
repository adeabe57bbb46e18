package io.sluice.benchmark;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.sluice.SluiceClient;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** What a row costs the client in each protocol, on the same values. NuoDB, 4D and MonoDB are their test servers. */
final class RowPaths {
    private static final String SELECT = "select id, quantity, name from narrow";
    private static final String BRIDGE = "o-Connector without zstd";
    private static final String NUODB = "NuoDB";
    private static final String VENDOR = "NuoDB's JDBC driver";

    private final Servers servers;
    private final List<Item> items = Item.generate(NarrowTrial.ROWS);
    private final Contest contest = new Contest();
    private Map<String, Samples> run = Map.of();

    private RowPaths(Servers servers) {
        this.servers = servers;
    }

    static void compare(Servers servers, String bridgeUrl, Verdicts verdicts) throws IOException {
        RowPaths paths = new RowPaths(servers);
        paths.measureAll(bridgeUrl);
        verdicts.atMost("NuoDB's CPU a row, to the vendor's driver", 0.6, paths.ratio("cpu", NUODB, VENDOR));
        verdicts.atMost(
                "NuoDB's allocation a row, to the vendor's driver", 0.8, paths.ratio("allocation", NUODB, VENDOR));
        for (String protocol : List.of("4D", "MonoDB")) {
            verdicts.atMost(protocol + "'s CPU a row, to o-Connector's", 1.5, paths.ratio("cpu", protocol, BRIDGE));
        }
    }

    private void measureAll(String bridgeUrl) throws IOException {
        System.out.println(
                "\n| Rows of three columns | client CPU, ns | client allocation, bytes |\n| --- | --: | --: |");
        enter(BRIDGE, fillWithSql(bridgeUrl, "bigint"), SELECT);
        String nuoDb = fillWithSql(servers.testServer("REPLAYING_NUODB"), "bigint");
        enter(NUODB, nuoDb, SELECT);
        enter(VENDOR, vendorUrl(nuoDb), SELECT);
        enter("4D", fillWithSql(servers.testServer("FOURD"), "int64"), SELECT);
        enter("MonoDB", fillWithMql(servers.testServer("MONODB")), "get id, quantity, name from narrow");
        run = contest.run();
        run.forEach(this::checkAndPrint);
    }

    private static String vendorUrl(String url) {
        ConnectionFactoryOptions login = ConnectionFactoryOptions.parse(url);
        return url.replaceFirst(".*@", "jdbc:com.nuodb://") + "&user=" + login.getValue(ConnectionFactoryOptions.USER)
                + "&password=" + login.getValue(ConnectionFactoryOptions.PASSWORD);
    }

    private String fillWithSql(String url, String bigint) {
        SluiceClient db = SluiceClient.connect(url);
        db.sql("create table narrow (id " + bigint + " primary key, quantity int, name varchar(24))")
                .update()
                .block();
        for (List<Item> batch : Client.batches(items)) {
            db.sql(batch.stream()
                            .map(item -> "(" + item.id() + ", " + item.quantity() + ", '" + item.name() + "')")
                            .collect(Collectors.joining(", ", "insert into narrow values ", "")))
                    .update()
                    .block();
        }
        return url;
    }

    private String fillWithMql(String url) {
        SluiceClient db = SluiceClient.connect(url);
        db.sql(
                        "make table narrow\n  as relational\n  fields\n    id bigint primary key\n    quantity int\n    name text")
                .update()
                .block();
        for (List<Item> batch : Client.batches(items)) {
            db.sql(batch.stream()
                            .map(item -> "put into narrow id = " + item.id() + ", quantity = " + item.quantity()
                                    + ", name = '" + item.name() + "'")
                            .collect(Collectors.joining("\n")))
                    .update()
                    .block();
        }
        return url;
    }

    private void enter(String name, String url, String query) throws IOException {
        contest.enter(
                name,
                servers.java(true, "-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch", NarrowTrial.class.getName(), url, query),
                () -> {});
    }

    private void checkAndPrint(String name, Samples samples) {
        long expected = items.stream()
                .mapToLong(item -> new NarrowTrial.Narrow(item.id(), item.quantity(), item.name()).hashCode())
                .sum();
        if (samples.median("checksum") != expected) {
            throw new IllegalStateException("Other values were read through " + name);
        }

        System.out.println("| " + name + " | " + samples.show("cpu") + " | " + samples.show("allocation") + " |");
    }

    private double ratio(String figure, String ours, String theirs) {
        return run.get(ours).median(figure) / run.get(theirs).median(figure);
    }
}
