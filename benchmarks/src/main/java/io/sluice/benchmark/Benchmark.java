package io.sluice.benchmark;

import io.sluice.SluiceClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs Sluice and its peers on the same data, and prints tables and ratios as Markdown. */
final class Benchmark {
    private static final List<String> WORKLOADS = List.of(
            "stream",
            "h2",
            "slow-link",
            "point",
            "pipelined",
            "insert",
            "slow-insert",
            "transactions",
            "cancel",
            "mapping",
            "protocols",
            "metrics",
            "scaling",
            "connections");
    private static final String SLUICE = "Sluice";
    private static final String PLAIN = "Sluice without zstd";
    private static final String ON_H2 = "Sluice on H2";
    private static final String BY_HAND = "SluiceClient, mapped by hand";
    private static final String AS_RECORD = "SluiceClient, as a record";
    private static final String VERTX = "Vert.x";
    private static final String PGJDBC = "pgjdbc";
    private static final String BINARY = "r2dbc-postgresql, binary";
    private static final String H2 = "H2 TCP, fetch ";
    private static final Map<String, String> HEADINGS = Map.of(
            "rate",
            "a second",
            "cpu",
            "client CPU, ns",
            "allocation",
            "client allocation, bytes",
            "bridge",
            "bridge CPU, ns",
            "ms",
            "ms",
            "bytes",
            "bytes a row");

    private final Servers servers;
    private final Servers.Started bridge;
    private final Servers.Started h2;
    private final List<Item> items = Item.generate(Item.COUNT);
    private final Verdicts verdicts = new Verdicts();

    private Benchmark(Servers servers) throws IOException, SQLException {
        this.servers = servers;
        bridge = servers.bridge(0, "3g");
        h2 = servers.h2();
        for (String peer : List.of(PGJDBC, ON_H2, H2 + 1000)) {
            Client client = Client.open(url(peer, port(peer)));
            client.run("create table items " + Item.COLUMNS);
            client.run("create table copies " + Item.COLUMNS);
            client.insert("items", items);
            client.run(peer.equals(PGJDBC) ? "vacuum analyze" : "analyze");
        }
    }

    public static void main(String[] arguments) throws Exception {
        List<String> chosen = arguments.length == 0 ? WORKLOADS : List.of(arguments);
        if (!WORKLOADS.containsAll(chosen)) {
            System.err.println("The workloads are " + WORKLOADS);
            System.exit(2);
        }
        try (Servers servers = new Servers()) {
            Benchmark benchmark = new Benchmark(servers);
            for (String workload : chosen) {
                benchmark.run(workload);
            }
            benchmark.verdicts.print();
        } catch (IOException | SQLException | RuntimeException failure) {
            failure.printStackTrace();
            System.exit(1);
        }
        System.exit(0);
    }

    private void run(String workload) throws IOException, SQLException {
        switch (workload) {
            case "stream" -> stream();

            case "h2" -> {
                Map<String, Samples> run =
                        compare("Rows from H2", "stream", 6, 9, false, ON_H2, H2 + 1000, H2 + 100_000);
                verdicts.atLeast(
                        "rows a second, to H2's TCP server",
                        3,
                        run.get(ON_H2).median("rate") / peers(run, "rate").getMax());
            }
            case "slow-link" -> {
                Map<String, Samples> run =
                        compare("Rows over a slow link", "stream", 1, 3, true, SLUICE, VERTX, BINARY);
                verdicts.atLeast("rows a second over a slow link, to the best peer", 3.5, toFastest(run));
                verdicts.atMost(
                        "bytes on the wire over a slow link, to PostgreSQL's fewest",
                        0.28,
                        run.get(SLUICE).median("bytes") / peers(run, "bytes").getMin());
            }
            case "point" -> {
                Map<String, Samples> run =
                        compare("Point queries", "point", 8, 9, false, SLUICE, VERTX, PGJDBC, BINARY, ON_H2, H2 + 100);
                verdicts.atMost("point query CPU, to Vert.x", 1, ratio(run, "cpu", SLUICE, VERTX));
                verdicts.atMost("point query allocation, to Vert.x", 1.3, ratio(run, "allocation", SLUICE, VERTX));
                verdicts.atLeast("point queries a second, to pgjdbc", 0.45, ratio(run, "rate", SLUICE, PGJDBC));
                verdicts.atLeast(
                        "point queries a second, to H2's TCP server", 0.8, ratio(run, "rate", ON_H2, H2 + 100));
            }
            case "pipelined" ->
                verdicts.atLeast(
                        "point queries with 64 open over a slow link, to Vert.x",
                        0.9,
                        toFastest(compare(
                                "Point queries, 64 open, over a slow link", "pipelined", 2, 3, true, SLUICE, VERTX)));
            case "insert" -> {
                Map<String, Samples> run = compare("Rows inserted", "insert", 10, 9, false, SLUICE, VERTX, PGJDBC);
                verdicts.atLeast("rows inserted a second, to pgjdbc", 0.95, ratio(run, "rate", SLUICE, PGJDBC));
                verdicts.atMost("insert CPU, to Vert.x", 1, ratio(run, "cpu", SLUICE, VERTX));
            }
            case "slow-insert" ->
                verdicts.atLeast(
                        "rows inserted a second over a slow link, to the best peer",
                        2,
                        toFastest(compare(
                                "Rows inserted over a slow link", "insert", 2, 3, true, SLUICE, VERTX, PGJDBC)));
            case "transactions" ->
                verdicts.atLeast(
                        "short transactions from 64 pooled connections over a slow link, to r2dbc-postgresql",
                        1.25,
                        toFastest(compare(
                                "Short transactions over a slow link", "transact", 25, 7, true, SLUICE, BINARY)));
            case "cancel" ->
                verdicts.atMost(
                        "from cancel to the next answer, to Vert.x",
                        0.5,
                        ratio(
                                compare("From cancel to the next answer", "cancel", 100, 41, false, SLUICE, VERTX),
                                "ms",
                                SLUICE,
                                VERTX));
            case "mapping" ->
                verdicts.atMost(
                        "CPU a row mapped to a record, to a mapper written by hand",
                        1.25,
                        ratio(
                                compare("Rows mapped", "stream", 6, 9, false, BY_HAND, AS_RECORD),
                                "cpu",
                                AS_RECORD,
                                BY_HAND));
            case "protocols" -> RowPaths.compare(servers, url(ON_H2, bridge.port()) + "&compression=false", verdicts);
            case "metrics" -> MetricsCost.compare(servers, verdicts);
            default -> footprint(workload);
        }
    }

    private void stream() throws IOException {
        Map<String, Samples> run =
                compare("Rows from PostgreSQL", "stream", 6, 11, false, SLUICE, PLAIN, VERTX, PGJDBC, BINARY);
        verdicts.atMost(
                "CPU a row, to the best peer",
                0.4,
                run.get(PLAIN).median("cpu") / peers(run, "cpu").getMin());
        verdicts.atMost(
                "CPU a row with zstd, to the best peer",
                0.55,
                run.get(SLUICE).median("cpu") / peers(run, "cpu").getMin());
        verdicts.atMost(
                "allocation a row, to the best peer",
                0.6,
                run.get(SLUICE).median("allocation") / peers(run, "allocation").getMin());
        verdicts.atMost(
                "bridge CPU a row, to pgjdbc's",
                1.4,
                run.get(SLUICE).median("bridge") / run.get(PGJDBC).median("cpu"));
        verdicts.atLeast("rows a second, to pgjdbc", 0.9, ratio(run, "rate", SLUICE, PGJDBC));
        Map<String, Double> bars = new LinkedHashMap<>();
        run.forEach((peer, samples) -> bars.put(peer, samples.median("cpu")));
        Files.writeString(
                Path.of("target/cpu.svg"), Chart.bars("Client CPU for a row from PostgreSQL, in nanoseconds", bars));
    }

    private static double toFastest(Map<String, Samples> run) {
        return run.get(SLUICE).median("rate") / peers(run, "rate").getMax();
    }

    private void footprint(String workload) throws IOException {
        Samples samples = Samples.of(servers.java(
                true,
                "-Xms512m",
                "-Xmx512m",
                "-XX:+AlwaysPreTouch",
                Footprint.class.getName(),
                workload,
                url(ON_H2, bridge.port())));
        if (workload.equals("scaling")) {
            Stream.of("rows", "columns", "parameters", "value-size")
                    .forEach(what -> verdicts.atMost(
                            "time for each unit at ten times the " + what.replace('-', ' '),
                            1.2,
                            samples.median(what) / 10));
            System.out.printf(
                    Locale.ROOT,
                    "%nLive heap near the end of a stream: %.1f MB for 500,000 rows, %.1f MB for 5,000,000.%n",
                    samples.median("heap-500000"),
                    samples.median("heap-5000000"));
        } else {
            verdicts.atMost(
                    "threads with 1,000 connections, to one",
                    1,
                    samples.median("threads-1000") / samples.median("threads-1"));
            System.out.printf(
                    Locale.ROOT,
                    "%nThreads with 1, 100 and 1,000 connections: %.0f, %.0f, %.0f. An idle connection that has streamed: %.0f KiB of heap and %.0f KiB of native memory.%n",
                    samples.median("threads-1"),
                    samples.median("threads-100"),
                    samples.median("threads-1000"),
                    samples.median("heap"),
                    samples.median("native"));
        }
    }

    private Map<String, Samples> compare(
            String title, String work, int warmUps, int rounds, boolean slowLink, String... peers) throws IOException {
        List<String> columns = work.equals("cancel")
                ? List.of("ms")
                : slowLink
                        ? (work.equals("stream") ? List.of("rate", "bytes") : List.of("rate"))
                        : List.of("rate", "cpu", "allocation", "bridge");
        System.out.println(
                "\n| " + title + " | " + columns.stream().map(HEADINGS::get).collect(Collectors.joining(" | "))
                        + " |\n| --- |" + " --: |".repeat(columns.size()));
        Map<String, Relay> links = new HashMap<>();
        Contest contest = new Contest();
        for (String peer : peers) {
            links.put(peer, new Relay(port(peer), true));
            String url = url(peer, slowLink ? links.get(peer).port() : port(peer));
            contest.enter(
                    peer, startTrial(work, url, warmUps, rounds), work.equals("insert") ? this::checkCopies : () -> {});
        }
        Map<String, Samples> run = contest.run();
        for (String peer : peers) {
            checkRead(work, peer, run.get(peer));
            try (Relay link = links.get(peer)) {
                run.get(peer)
                        .values()
                        .put("bytes", List.of((double) link.bytesFromServer() / Item.COUNT / (warmUps + rounds)));
            }
            System.out.println("| " + peer + " | "
                    + columns.stream()
                            .map(column -> column.equals("bridge") && !peer.startsWith(SLUICE)
                                    ? ""
                                    : run.get(peer).show(column))
                            .collect(Collectors.joining(" | "))
                    + " |");
        }
        return run;
    }

    private Process startTrial(String work, String url, int warmUps, int rounds) throws IOException {
        return servers.java(
                true,
                "-Xms1g",
                "-Xmx1g",
                "-XX:+AlwaysPreTouch",
                Trial.class.getName(),
                work,
                url,
                "" + warmUps,
                "" + rounds,
                "" + bridge.process().pid());
    }

    /** Checks that the peer read exactly the rows that were generated. */
    private void checkRead(String work, String peer, Samples samples) {
        Tally expected = new Tally(true);
        items.subList(
                        0,
                        work.equals("stream")
                                ? Item.COUNT
                                : work.equals("point") || work.equals("pipelined") ? Trial.LOOKUPS : 0)
                .forEach(expected);
        if (samples.median("checksum") != expected.sum()) {
            throw new IllegalStateException("Other values were read through " + peer);
        }
    }

    private void checkCopies() {
        Long equal = SluiceClient.connect(url(SLUICE, bridge.port()))
                .sql("select count(*) from (table copies intersect table items) same")
                .one(Long.class)
                .block();
        if (equal != Trial.INSERTS) {
            throw new IllegalStateException("Only " + equal + " rows were inserted as given");
        }
    }

    private int port(String peer) {
        return peer.startsWith(SLUICE) ? bridge.port() : peer.startsWith(H2) ? h2.port() : servers.postgresPort();
    }

    private static String url(String peer, int port) {
        String address = "127.0.0.1:" + port;
        String postgres = "postgresql://" + Servers.USER + ":" + Servers.PASSWORD + "@" + address + "/postgres";
        return switch (peer) {
            case SLUICE -> Servers.sluiceUrl(address, "pg");
            case PLAIN -> Servers.sluiceUrl(address, "pg") + "&compression=false";
            case ON_H2 -> Servers.sluiceUrl(address, "h2");
            case BY_HAND -> Servers.sluiceUrl(address, "h2") + "#hand";
            case AS_RECORD -> Servers.sluiceUrl(address, "h2") + "#record";
            case VERTX -> postgres;
            case BINARY -> "r2dbc:" + postgres + "?forceBinary=true";
            default ->
                peer.startsWith(H2)
                        ? "jdbc:h2:tcp://" + address + "/mem:items;DB_CLOSE_DELAY=-1;LAZY_QUERY_EXECUTION=TRUE#"
                                + peer.substring(H2.length())
                        : "jdbc:postgresql://" + address + "/postgres?prepareThreshold=-1"
                                + (peer.equals(PGJDBC) ? "#10000" : "");
        };
    }

    private static DoubleSummaryStatistics peers(Map<String, Samples> run, String name) {
        return run.keySet().stream()
                .filter(peer -> !peer.startsWith(SLUICE))
                .mapToDouble(peer -> run.get(peer).median(name))
                .summaryStatistics();
    }

    private static double ratio(Map<String, Samples> run, String name, String ours, String theirs) {
        return run.get(ours).median(name) / run.get(theirs).median(name);
    }
}
