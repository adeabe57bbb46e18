package io.sluice.testing;

import static io.sluice.testing.Queries.unhex;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A 4D SQL server over H2, with the real one's stray spaces. */
public final class FourDServer implements AutoCloseable {
    public static final String H2_URL = "jdbc:h2:mem:fourd;DB_CLOSE_DELAY=-1;LAZY_QUERY_EXECUTION=TRUE;NON_KEYWORDS=AT";
    private static final Pattern UPDATABLE =
            Pattern.compile("(?i)select ([\\w, *]+ from (\\w+)( where .*| order by .*)?)");

    static {
        Databases.jdbc(H2_URL).execute("create domain int64 as bigint");
    }

    /** A row that is null stands for a division by zero. */
    private record Open(String table, List<String> names, List<String> types, List<Object[]> rows) {}

    private final LoopbackServer server;
    private final AtomicInteger openStatements = new AtomicInteger();
    private final Queue<String> commands = new ConcurrentLinkedQueue<>();

    public FourDServer() {
        this(javax.net.ServerSocketFactory.getDefault());
    }

    public FourDServer(javax.net.ServerSocketFactory sockets) {
        server = new LoopbackServer(sockets, peer -> {
            try (Connection h2 = DriverManager.getConnection(H2_URL, Databases.USER, Databases.PASSWORD)) {
                new Dialogue(peer, h2).run();
            }
        });
    }

    public String url() {
        return Databases.withLogin("r2dbc:fourd://" + server.address() + "/");
    }

    public int port() {
        return server.port();
    }

    public int openStatements() {
        return openStatements.get();
    }

    public List<String> takeCommands() {
        return Stream.generate(commands::poll).takeWhile(Objects::nonNull).toList();
    }

    /** The lines up to the empty one. */
    public static String readHead(Peer peer) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
            head.append((char) peer.readByte());
        }
        return head.toString();
    }

    @Override
    public void close() throws IOException {
        server.close();
    }

    private final class Dialogue {
        private final Peer peer;
        private final Connection h2;
        private final Map<String, String> headers = new HashMap<>();
        private final Map<String, Open> open = new HashMap<>();
        private final ByteArrayOutputStream body = new ByteArrayOutputStream();
        private final List<String> lines = new ArrayList<>();
        private boolean base64;
        private int lastId;

        Dialogue(Peer peer, Connection h2) {
            this.peer = peer;
            this.h2 = h2;
        }

        void run() throws IOException {
            for (String command = ""; !command.equals("QUIT"); ) {
                List<String> request = readHead(peer).strip().lines().toList();
                headers.clear();
                request.stream()
                        .skip(1)
                        .map(line -> line.split(":", 2))
                        .forEach(parts -> headers.put(parts[0].strip().toUpperCase(Locale.ROOT), parts[1].strip()));
                String[] first = request.get(0).split(" +", -1);
                command = first[1].toUpperCase(Locale.ROOT);
                commands.add(command);
                lines.clear();
                body.reset();
                lines.add(first[0] + " OK");
                try {
                    perform(command);
                } catch (SQLException failure) {
                    int code = Map.of(
                                    42_000, 1301, 42_001, 1301, 42_102, 1101, 42_104, 1101, 42_101, 1136, 28_000, 1105,
                                    22_012, 1113)
                            .getOrDefault(failure.getErrorCode(), 1204);
                    lines.clear();
                    Collections.addAll(
                            lines,
                            first[0] + " ERROR",
                            "Error-Code:" + code,
                            "Error-Description:Failed to execute statement.",
                            "Stack-Error1:SQLS 1 " + code + " " + encode(failure.getMessage()));
                }
                ByteArrayOutputStream reply = new ByteArrayOutputStream();
                reply.writeBytes((String.join("\r\n", lines) + "\r\n\r\n").getBytes(UTF_8));
                body.writeTo(reply);
                peer.send(reply.toByteArray());
            }
        }

        private void perform(String command) throws IOException, SQLException {
            switch (command) {
                case "LOGIN" -> {
                    if (!Set.of("secret", Databases.PASSWORD).contains(text("USER-PASSWORD"))) {
                        throw new SQLException("Wrong password " + text("USER-PASSWORD"), "", 28_000);
                    }
                    base64 = text("REPLY-WITH-BASE64-TEXT").equals("Y");
                    lines.add("Session-ID:1");
                }
                case "PREPARE-STATEMENT", "EXECUTE-STATEMENT" -> statement(command.startsWith("EXECUTE"));
                case "FETCH-RESULT" ->
                    page(open.get(text("STATEMENT-ID")), number("FIRST-ROW-INDEX"), number("LAST-ROW-INDEX") + 1);
                case "BULK-MODIFY" -> modify(open.get(text("STATEMENT-ID")));
                case "CLOSE-STATEMENT" -> openStatements.addAndGet(open.remove(text("STATEMENT-ID")) == null ? 0 : -1);
                default -> {}
            }
        }

        private void statement(boolean executes) throws IOException, SQLException {
            List<Object> values = new ArrayList<>();
            for (String type : text("PARAMETER-TYPES").isEmpty()
                    ? new String[0]
                    : text("PARAMETER-TYPES").split(" ", -1)) {
                values.add(FourDFields.read(peer, type));
            }
            String sql = text("STATEMENT");
            Matcher updatable = UPDATABLE.matcher(sql);
            String table = updatable.matches() ? updatable.group(2) : null;
            try (PreparedStatement statement = h2.prepareStatement(
                    table != null
                            ? "select _rowid_ - 1, " + updatable.group(1)
                            : sql.replace("START TRANSACTION", "BEGIN"))) {
                for (int index = 0; index < values.size(); index++) {
                    statement.setObject(index + 1, values.get(index));
                }
                ResultSetMetaData columns = statement.getMetaData();
                Open result = new Open(table, new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
                for (int index = table == null ? 1 : 2; columns != null && index <= columns.getColumnCount(); index++) {
                    result.names().add(columns.getColumnLabel(index));
                    result.types()
                            .add(sql.contains("COUNT(") ? "VK_LONG" : FourDFields.typeOf(columns.getColumnType(index)));
                }
                if (executes && columns == null) {
                    body.writeBytes(ByteBuffer.allocate(8)
                            .order(ByteOrder.LITTLE_ENDIAN)
                            .putLong(statement.executeUpdate())
                            .array());
                } else if (executes) {
                    collect(statement.executeQuery(), result.rows(), sql);
                }
                describe(result, executes);
            }
        }

        private void collect(ResultSet rows, List<Object[]> target, String sql) throws SQLException {
            try {
                while (rows.next()) {
                    Object[] row = new Object[rows.getMetaData().getColumnCount()];
                    for (int index = 0; index < row.length; index++) {
                        row[index] = Databases.plainValue(rows, index + 1);
                    }
                    target.add(row);
                }
            } catch (SQLDataException divisionByZero) {
                int total = Databases.jdbc(H2_URL)
                        .queryForObject(sql.replaceFirst("(?i).* from ", "select count(*) from "), Integer.class);
                target.addAll(Collections.nCopies(total - target.size(), null));
            }
        }

        private void describe(Open result, boolean executes) {
            boolean isCount = result.names().isEmpty();
            List<String> names = isCount ? List.of("Update Count") : result.names();
            String aliases = names.stream()
                    .map(name -> "[" + name.replace("]", "]]") + "] ")
                    .collect(Collectors.joining());
            int sent = executes ? Math.min(result.rows().size(), number("FIRST-PAGE-SIZE")) : 0;
            Stream.of(
                            "Statement-ID:" + (lastId + 1),
                            "Command-Count:1",
                            "Result-Type:" + (isCount ? "Update-Count " : "Result-Set "),
                            "Column-Count:" + names.size(),
                            "Row-Count:" + (isCount ? 1 : result.rows().size()),
                            "Column-Types:" + (isCount ? "VK_LONG8" : String.join(" ", result.types())) + " ",
                            base64 ? "Column-Aliases-Base64:" + encode(aliases) : "Column-Aliases:" + aliases,
                            "Column-Updateability:" + (result.table() == null ? " N" : " Y").repeat(names.size()),
                            "Row-Count-Sent:" + (isCount ? 1 : sent))
                    .filter(line -> executes || !line.matches("(Statement-ID|Row-Count).*"))
                    .forEach(lines::add);
            if (executes) {
                open.put("" + ++lastId, result);
                openStatements.incrementAndGet();
                page(result, 0, sent);
            }
        }

        private void page(Open result, int from, int to) {
            for (Object[] row : result.rows().subList(from, to)) {
                if (row == null) {
                    body.writeBytes(unhex("32 5904000000000000"));
                    return;
                }
                int ids = row.length - result.types().size();
                IntStream.range(0, row.length)
                        .forEach(index -> body.writeBytes(FourDFields.cell(
                                index < ids ? "VK_LONG" : result.types().get(index - ids), row[index])));
            }
        }

        private void modify(Open result) throws IOException, SQLException {
            for (int left = number("ROW-COUNT"); left > 0; left--) {
                int kind = peer.readByte();
                String where = kind == '2'
                        ? ""
                        : " where _rowid_ = 1 + " + FourDFields.take(peer, 4).getInt();
                Map<String, Object> fields = new LinkedHashMap<>();
                for (int count = kind == '3' ? 0 : FourDFields.take(peer, 2).getShort(); count > 0; count--) {
                    int column = FourDFields.take(peer, 2).getShort();
                    fields.put(
                            result.names().get(column) + " = ?",
                            FourDFields.read(peer, result.types().get(column)));
                }
                String assignments = result.table() + " set " + String.join(", ", fields.keySet());
                Databases.jdbc(H2_URL)
                        .update(
                                (kind == '1'
                                                ? "update " + assignments
                                                : kind == '2'
                                                        ? "insert into " + assignments
                                                        : "delete from " + result.table())
                                        + where,
                                fields.values().toArray());
                if (kind == '2') {
                    body.write(
                            FourDFields.cell(
                                    "VK_LONG",
                                    Databases.jdbc(H2_URL)
                                            .queryForObject(
                                                    "select max(_rowid_) - 1 from " + result.table(), Long.class)),
                            1,
                            4);
                }
            }
        }

        private String text(String name) {
            return headers.containsKey(name + "-BASE64")
                    ? new String(Base64.getDecoder().decode(headers.get(name + "-BASE64")), UTF_8)
                    : headers.getOrDefault(name, "");
        }

        private int number(String name) {
            return Integer.parseInt(text(name));
        }

        private static String encode(String text) {
            return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
        }
    }
}
