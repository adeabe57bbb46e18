package io.sluice.benchmark;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.sql.SQLException;
import java.util.List;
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
        long[] before = counters(server);
        work.run();
        long[] after = counters(server);
        System.out.println("rate " + units * 1e9 / (after[0] - before[0]));
        System.out.println("cpu " + (after[1] - before[1]) / units);
        System.out.println("allocation " + (after[2] - before[2]) / units);
        System.out.println("bridge " + (after[3] - before[3]) / units);
    }

    private static long[] counters(ProcessHandle server) {
        long[] ids = THREADS.getAllThreadIds();
        return new long[] {
            System.nanoTime(),
            LongStream.of(THREADS.getThreadCpuTime(ids)).sum(),
            LongStream.of(THREADS.getThreadAllocatedBytes(ids)).sum(),
            server.info().totalCpuDuration().orElseThrow().toNanos()
        };
    }
}
