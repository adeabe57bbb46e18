package io.sluice.benchmark;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Statement;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** How Sluice's time and memory grow with the data and with connections. It prints as {@link Trial} does. */
final class Footprint {
    private Footprint() {}

    public static void main(String[] arguments) throws IOException {
        ConnectionFactory factory = ConnectionFactories.get(arguments[1]);
        Connection connection = Mono.from(factory.create()).block();
        if (arguments[0].equals("scaling")) {
            scaling(connection);
        } else {
            connections(factory);
        }
        System.exit(0);
    }

    private static void scaling(Connection connection) {
        tenfold(
                "rows",
                200_000,
                size -> read(connection, "select x, 'row ' || x from system_range(1, " + size + ")", List.of()));
        tenfold(
                "columns",
                50,
                size -> read(
                        connection, "select x" + ", x".repeat(size - 1) + " from system_range(1, 10000)", List.of()));
        // Each text is new, or only the shorter would come from the statement caches.
        tenfold(
                "parameters",
                1000,
                size -> read(
                        connection,
                        "select 1 where 1 in (?" + ", ?".repeat(size - 1) + ") -- " + System.nanoTime(),
                        Collections.nCopies(size, 1)));
        String text = Item.generate(200_000).stream().map(Item::name).collect(Collectors.joining());
        tenfold(
                "value-size",
                text.length() / 10,
                size -> read(connection, "select cast(? as varchar)", List.of(text.substring(0, size))));
        for (int rows : new int[] {500_000, 5_000_000}) {
            long heap = read(connection, "select x, 'row ' || x from system_range(1, " + rows + ")", List.of())
                    .elementAt(rows * 9 / 10)
                    .map(row -> heap())
                    .block();
            System.out.println("heap-" + rows + " " + heap / 1e6);
        }
    }

    private static void tenfold(String what, int size, IntFunction<Flux<Object>> work) {
        for (int round = -12; round < 9; round++) {
            double growth = (double) nanos(work.apply(10 * size)) / nanos(work.apply(size));
            System.out.println((round < 0 ? "warm-up" : what) + " " + growth);
        }
    }

    private static long nanos(Flux<Object> rows) {
        long start = System.nanoTime();
        rows.blockLast();
        return System.nanoTime() - start;
    }

    private static Flux<Object> read(Connection connection, String sql, List<Object> values) {
        return Flux.defer(() -> {
            Statement statement = connection.createStatement(sql);
            IntStream.range(0, values.size()).forEach(index -> statement.bind(index, values.get(index)));
            return Flux.from(statement.execute())
                    .concatMap(result -> result.map((row, columns) -> IntStream.range(
                                    0, columns.getColumnMetadatas().size())
                            .mapToObj(row::get)
                            .toList()));
        });
    }

    /** Each connection has streamed enough to fill its zstd window. */
    private static void connections(ConnectionFactory factory) throws IOException {
        Function<Integer, List<Connection>> open = count -> Flux.range(0, count)
                .<Connection>concatMap(index -> factory.create())
                .delayUntil(connection -> read(connection, Client.SELECT + " where id <= 6000", List.of()))
                .collectList()
                .block();
        System.out.println("threads-1 " + Thread.getAllStackTraces().size());
        List<Connection> first = open.apply(100);
        System.out.println("threads-100 " + Thread.getAllStackTraces().size());
        long heap = heap();
        long resident = resident();
        List<Connection> rest = open.apply(900);
        System.out.println("heap " + (heap() - heap) / 1024.0 / rest.size());
        System.out.println("native " + (resident() - resident) / (double) rest.size());
        System.out.println("threads-" + (first.size() + rest.size()) + " "
                + Thread.getAllStackTraces().size());
    }

    static long heap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    /** In KiB. The heap is touched beforehand, so what grows is native memory. */
    static long resident() throws IOException {
        return Long.parseLong(
                Files.readString(Path.of("/proc/self/status")).replaceAll("(?s).*VmRSS:\\s*(\\d+).*", "$1"));
    }
}
