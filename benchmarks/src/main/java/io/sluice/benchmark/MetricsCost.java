package io.sluice.benchmark;

import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What the metrics cost, on the work in which they would show most: point queries on H2. Two new bridges take turns, so that both meet the same machine. */
final class MetricsCost {
    private static final int WARM_UPS = 12;
    private static final int ROUNDS = 21;

    private MetricsCost() {}

    static void compare(Servers servers, Verdicts verdicts) throws IOException, SQLException {
        List<Servers.Started> bridges =
                List.of(servers.bridge(0, "512m"), servers.bridge(0, "512m", "--admin-port", "0"));
        List<Client> clients = new ArrayList<>();
        for (Servers.Started bridge : bridges) {
            Client client = Client.open(Servers.sluiceUrl("127.0.0.1:" + bridge.port(), "h2"));
            client.run("create table items " + Item.COLUMNS);
            client.insert("items", Item.generate(Trial.LOOKUPS));
            clients.add(client);
        }
        List<Double> ratios = new ArrayList<>();
        for (int round = -WARM_UPS; round < ROUNDS; round++) {
            double without = nanosOf(clients.get(0));
            double with = nanosOf(clients.get(1));
            if (round >= 0) {
                ratios.add(without / with);
            }
        }
        bridges.forEach(bridge -> bridge.process().destroy());
        verdicts.atLeast(
                "point queries a second with metrics, to without",
                0.95,
                new Samples(Map.of("ratio", ratios)).median("ratio"));
    }

    private static long nanosOf(Client client) throws SQLException {
        long start = System.nanoTime();
        client.lookUp(Trial.LOOKUPS, new Tally(false));
        return System.nanoTime() - start;
    }
}
