package io.sluice.benchmark;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** One client on one workload, in a JVM of its own so that no peer shapes another's compiled code. It prints a line for each measurement. */
final class Trial {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    static final int LOOKUPS = 10_000;
    static final int INSERTS = 50_000;
    static final int TRANSACTIONS = 1280;

    @FunctionalInterface
    interface Work {
        void run() throws SQLException;
    }

    private Trial() {}

    /** The arguments are the work, the URL, the rounds to warm up and to measure, and the server's process id. */
    public static void main(String[] arguments) throws IOException, SQLException {
        Client client = Client.open(arguments[1]);
        int warmUps = Integer.parseInt(arguments[2]);
        int rounds = Integer.parseInt(arguments[3]);
        ProcessHandle server = ProcessHandle.of(Long.parseLong(arguments[4])).orElseThrow();
        List<Item> items = arguments[0].equals("insert") ? Item.generate(INSERTS) : List.of();
        for (int round = -warmUps; round < rounds; round++) {
            if (round >= 0) {
                Contest.awaitTurn();
            }
            Tally tally = new Tally(round == -warmUps);
            ProcessHandle measured = round >= 0 ? server : null;
            switch (arguments[0]) {
                case "stream" -> measure(measured, Item.COUNT, () -> client.stream(tally));
                case "point" -> measure(measured, LOOKUPS, () -> client.lookUp(LOOKUPS, tally));
                case "pipelined" -> measure(measured, LOOKUPS, () -> client.lookUpMany(LOOKUPS, 64, tally));
                case "transact" -> measure(measured, TRANSACTIONS, () -> client.transact(TRANSACTIONS, 64));
                case "insert" -> {
                    client.run("truncate table copies");
                    measure(measured, INSERTS, () -> client.insert("copies", items));
                }
                default -> System.out.println((round >= 0 ? "ms " : "warm-up ") + client.cancel() / 1e6);
            }
            if (round == -warmUps) {
                System.out.println("checksum " + tally.sum());
            }
        }
        System.exit(0);
    }

    static void measure(ProcessHandle server, double units, Work work) throws SQLException {
        if (server == null) {
            work.run();
            return;
        }
        Counters before = Counters.now(server);
        work.run();
        Counters after = Counters.now(server);
        System.out.println("rate " + units * 1e9 / (after.nanos() - before.nanos()));
        System.out.println("cpu " + growth(before.cpu(), after.cpu()) / units);
        System.out.println("allocation " + growth(before.allocation(), after.allocation()) / units);
        System.out.println("bridge " + (after.serverCpu() - before.serverCpu()) / units);
    }

    /** Thread by thread, since an idle one that ends during a round would take its whole past out of a sum. */
    private static long growth(Map<Long, Long> before, Map<Long, Long> after) {
        return after.entrySet().stream()
                .mapToLong(thread -> Math.max(0, thread.getValue() - before.getOrDefault(thread.getKey(), 0L)))
                .sum();
    }

    private record Counters(long nanos, Map<Long, Long> cpu, Map<Long, Long> allocation, long serverCpu) {
        static Counters now(ProcessHandle server) {
            return new Counters(
                    System.nanoTime(),
                    byThread(THREADS::getThreadCpuTime),
                    byThread(THREADS::getThreadAllocatedBytes),
                    server.info().totalCpuDuration().orElseThrow().toNanos());
        }

        private static Map<Long, Long> byThread(LongUnaryOperator counter) {
            return LongStream.of(THREADS.getAllThreadIds())
                    .boxed()
                    .collect(Collectors.toMap(id -> id, counter::applyAsLong));
        }
    }
}
