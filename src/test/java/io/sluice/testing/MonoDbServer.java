package io.sluice.testing;

import static io.sluice.testing.Queries.hex;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A MonoDB server with the real one's habits, and just enough of its language for the tests. Values stay the bytes that they came as. */
public final class MonoDbServer implements AutoCloseable {
    public static final String TOKEN = "00000000-0000-4000-8000-000000000001";
    private static final Pattern PUT = Pattern.compile("put into (\\w+) (.*)");
    private static final Pattern GET =
            Pattern.compile("get (?:([\\w, ]+) )?from (\\w+)(?: where \\w+ (<?=) (\\S+))?(?: order by \\w+)?");

    private final Map<String, NavigableMap<Long, Map<String, String>>> tables = new ConcurrentHashMap<>();
    private final Queue<Peer> peers = new ConcurrentLinkedQueue<>();
    private final LoopbackServer server;
    private final AtomicInteger openTransactions = new AtomicInteger();

    public MonoDbServer() {
        this(javax.net.ServerSocketFactory.getDefault());
    }

    public MonoDbServer(javax.net.ServerSocketFactory sockets) {
        server = new LoopbackServer(sockets, peer -> {
            peers.add(peer);
            new Dialogue().run(peer);
        });
    }

    public String url() {
        return Databases.withLogin("r2dbc:monodb://" + server.address() + "/default");
    }

    /** Neither Disconnect nor a closed socket ends one. */
    public int openTransactions() {
        return openTransactions.get();
    }

    /** As on SIGTERM: it writes a text that is no frame to every connection, and closes. */
    public void shutDown() {
        try {
            for (Peer peer : peers) {
                peer.send("SERVER SHUTDOWN\n".getBytes(UTF_8));
            }
            close();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    public static String int32(int value) {
        return HexFormat.of().toHexDigits(Integer.reverseBytes(value));
    }

    public static String int64(long value) {
        return HexFormat.of().toHexDigits(Long.reverseBytes(value));
    }

    public static String string(String text) {
        return int32(text.getBytes(UTF_8).length) + hex(text.getBytes(UTF_8));
    }

    /** The answer is a response code and its body. */
    public static String response(int id, String answer) {
        return wrapped("0301" + answer.substring(0, 2) + "00" + int32(id) + answer.substring(2));
    }

    private static String wrapped(String hex) {
        return int32(hex.length() / 2) + hex;
    }

    public static ByteBuffer nextRequest(Peer peer) throws IOException {
        return ByteBuffer.wrap(peer.read(Integer.reverseBytes(peer.readInt())))
                .order(ByteOrder.LITTLE_ENDIAN)
                .position(8);
    }

    @Override
    public void close() throws IOException {
        server.close();
    }

    private final class Dialogue {
        private Map<String, NavigableMap<Long, Map<String, String>>> pending;
        private long transaction;

        void run(Peer peer) throws IOException {
            while (true) {
                ByteBuffer in = nextRequest(peer);
                peer.send(HexFormat.of().parseHex(response(in.getInt(4), answer(in.get(2), in))));
            }
        }

        /** An exception closes the socket without a word, as the real server does. */
        private String answer(int command, ByteBuffer in) {
            return switch (command) {
                case 0x01 -> "01" + string("0.3.1") + int32(0) + int64(0);
                case 0x02 ->
                    (in.get() == 2
                                    ? text(in).equals(TOKEN)
                                    : text(in).equals(Databases.USER) && text(in).equals(Databases.PASSWORD))
                            ? "02" + int64(1) + string("u") + "0200000001ff06ff" + "0001" + string(TOKEN)
                            : "03" + string("Invalid username or password") + "00";
                case 0x03 -> "0d";
                case 0x04 -> "04" + int64(0);
                case 0x05 ->
                    query(
                            text(in),
                            IntStream.range(0, in.getInt())
                                    .mapToObj(index -> hex(counted(in)))
                                    .toList());
                case 0x07 -> {
                    pending = new HashMap<>();
                    openTransactions.incrementAndGet();
                    yield "07" + int64(++transaction) + int64(0);
                }
                case 0x08, 0x09 -> {
                    assertThat(in.getLong()).isEqualTo(transaction);
                    pending.forEach((name, rows) -> tables.get(name).putAll(command == 0x08 ? rows : Map.of()));
                    pending = null;
                    openTransactions.decrementAndGet();
                    yield "0" + command + int64(transaction) + int64(0);
                }
                case 0x0D -> "10" + string(text(in));
                default -> error(1002, "Request type not yet implemented");
            };
        }

        private String query(String text, List<String> parameters) {
            String outcome = "06";
            for (String statement : text.split("\n(?! )", -1)) {
                Matcher put = PUT.matcher(statement);
                Matcher get = GET.matcher(statement);
                assertThat(statement)
                        .as("an open quote ends the real server's process")
                        .doesNotEndWith("= '");
                if (statement.startsWith("make table ")) {
                    if (tables.putIfAbsent(statement.split("\\s", -1)[2], new ConcurrentSkipListMap<>()) != null) {
                        return error(2001, "Already exists: Table exists");
                    }
                } else if (statement.startsWith("drop table ")) {
                    tables.remove(statement.substring("drop table ".length()));
                } else if (put.matches()) {
                    Map<String, String> row = new LinkedHashMap<>();
                    Arrays.stream(put.group(2).split(", ", -1))
                            .map(field -> field.split(" = ", 2))
                            .forEach(field -> row.put(field[0], value(field[1], parameters)));
                    (pending == null ? tables : pending)
                            .computeIfAbsent(put.group(1), name -> new TreeMap<>())
                            .put(key(row.values().iterator().next()), row);
                    outcome = "02" + int64(1) + "00";
                } else if (!get.matches()) {
                    return error(1001, "Parse error: error at byte 0: expected statement verb");
                } else if (!tables.containsKey(get.group(2))) {
                    return error(2001, "Not found: Table '" + get.group(2) + "' not found");
                } else {
                    outcome = rows(get, parameters);
                }
            }
            return "05" + outcome + int64(0);
        }

        /** A condition is on the key, which is the first field. */
        private String rows(Matcher get, List<String> parameters) {
            long last = get.group(4) == null ? Long.MAX_VALUE : key(value(get.group(4), parameters));
            long first = "=".equals(get.group(3)) ? last : Long.MIN_VALUE;
            // The real server's = compares doubles.
            if (first == last) {
                long reach = (long) Math.ulp((double) last) / 2;
                first -= reach;
                last += reach;
            }
            NavigableMap<Long, Map<String, String>> rows =
                    new TreeMap<>(tables.get(get.group(2)).subMap(first, true, last, true));
            if (pending != null) {
                rows.putAll(pending.getOrDefault(get.group(2), new TreeMap<>()).subMap(first, true, last, true));
            }
            List<String> names =
                    get.group(1) == null ? null : List.of(get.group(1).split(", ", -1));
            StringBuilder out = new StringBuilder("01" + int64(rows.size()) + int32(rows.size()));
            for (Map<String, String> row : rows.values()) {
                Collection<String> fields = names == null ? row.keySet() : names;
                out.append(wrapped("10" + int32(fields.size())
                        + fields.stream()
                                .map(name -> string(name) + row.getOrDefault(name, "00"))
                                .collect(Collectors.joining())));
            }
            return out
                    + (names == null
                            ? "00"
                            : "01" + int32(names.size())
                                    + names.stream().map(MonoDbServer::string).collect(Collectors.joining()))
                    + "00";
        }

        private static String value(String text, List<String> parameters) {
            return text.startsWith("$")
                    ? parameters.get(Integer.parseInt(text.substring(1)) - 1)
                    : text.startsWith("'")
                            ? "06" + string(text.substring(1, text.length() - 1))
                            : "03" + int64(Long.parseLong(text));
        }

        private static long key(String value) {
            return Long.reverseBytes(HexFormat.fromHexDigitsToLong(value.substring(2)));
        }

        private static String error(int code, String message) {
            return "0e" + int32(code).substring(0, 4) + string(message) + "00";
        }

        private static String text(ByteBuffer in) {
            return new String(counted(in), UTF_8);
        }

        private static byte[] counted(ByteBuffer in) {
            byte[] bytes = new byte[in.getInt()];
            in.get(bytes);
            return bytes;
        }
    }
}
