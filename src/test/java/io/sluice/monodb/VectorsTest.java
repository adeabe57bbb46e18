package io.sluice.monodb;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceClient;
import io.sluice.SluiceConnectionFactory;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.monodb.api.Extension;
import io.sluice.monodb.api.GeoPoint;
import io.sluice.monodb.api.MonoDbCommands;
import io.sluice.monodb.api.MonoDbCommands.Query;
import io.sluice.monodb.api.ObjectId;
import io.sluice.monodb.api.OrderedFields;
import io.sluice.monodb.api.Reference;
import io.sluice.monodb.api.ScoredSet;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.MonoDbServer;
import io.sluice.testing.Vectors;
import io.sluice.value.Lobs;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Bytes derived from the server's source. */
class VectorsTest {
    static List<Map<String, String>> values() {
        return Vectors.table("monodb-values.tsv");
    }

    static Stream<Map<String, String>> requests() {
        return frames("Request.");
    }

    static Stream<Map<String, String>> responses() {
        return frames("Response.");
    }

    private static Stream<Map<String, String>> frames(String side) {
        return Vectors.table("monodb-frames.tsv").stream()
                .filter(row -> row.get("message").startsWith(side));
    }

    private static FieldReader reader(String hex) {
        return new FieldReader(unhex(hex), 0, hex.length() / 2);
    }

    @ParameterizedTest
    @MethodSource
    void values(Map<String, String> row) {
        Object value = parse(row.get("tag"), JsonParser.parseString(row.get("value")));
        FieldWriter out = new FieldWriter();
        out.value(value, 0);
        FieldReader skipping = reader(row.get("hex"));
        skipping.skipValue(0);

        assertThat(reader(row.get("hex")).value(0)).isEqualTo(value);
        assertThat(skipping.remaining()).isZero();
        assertThat(hex(out.toByteArray())).isEqualTo(row.get("hex"));
    }

    private static Object tagged(JsonElement json) {
        Map.Entry<String, JsonElement> only =
                json.getAsJsonObject().entrySet().iterator().next();
        return parse(only.getKey(), only.getValue());
    }

    private static <T> List<T> each(JsonElement array, Function<JsonElement, T> item) {
        return array.getAsJsonArray().asList().stream().map(item).toList();
    }

    private static Object parse(String tag, JsonElement json) {
        String text = json.isJsonPrimitive() ? json.getAsString() : null;
        Function<String, JsonElement> field = name -> json.getAsJsonObject().get(name);
        return switch (tag) {
            case "Null" -> null;
            case "Bool" -> Boolean.valueOf(text);
            case "Int32" -> Integer.valueOf(text);
            case "Int64" -> Long.valueOf(text);
            case "Float32" -> Float.valueOf(text);
            case "Float64" -> Double.valueOf(text);
            case "String" -> text;
            case "Binary" -> ByteBuffer.wrap(unhex(text));
            case "DateTime" -> OffsetDateTime.parse(text);
            case "Date" -> LocalDate.parse(text);
            case "Time" -> LocalTime.parse(text);
            case "Uuid" -> UUID.fromString(text);
            case "ObjectId" -> new ObjectId(text);
            case "Array" -> each(json, VectorsTest::tagged);
            case "Set" -> new LinkedHashSet<>(each(json, JsonElement::getAsString));
            case "SortedSet" ->
                new ScoredSet(each(
                        json,
                        pair -> new ScoredSet.Member(
                                pair.getAsJsonArray().get(0).getAsDouble(),
                                pair.getAsJsonArray().get(1).getAsString())));
            case "GeoPoint" ->
                new GeoPoint(
                        field.apply("lat").getAsDouble(), field.apply("lng").getAsDouble());
            case "Reference" -> new Reference(field.apply("collection").getAsString(), tagged(field.apply("id")));
            case "Extension" ->
                new Extension(
                        field.apply("type_name").getAsString(),
                        field.apply("plugin_id").getAsString(),
                        ByteBuffer.wrap(unhex(field.apply("data").getAsString())));
            default -> {
                Map<String, Object> fields =
                        tag.equals("Row") ? new LinkedHashMap<>() : new TreeMap<>(Comparator.reverseOrder());
                json.getAsJsonArray()
                        .forEach(pair -> fields.put(
                                pair.getAsJsonArray().get(0).getAsString(),
                                tagged(pair.getAsJsonArray().get(1))));
                yield tag.equals("Row") ? new OrderedFields(fields) : fields;
            }
        };
    }

    /** Each request as the driver's API sends it. Where the driver has no choice of fields, the frame is built from its parts. */
    @ParameterizedTest
    @MethodSource
    void requests(Map<String, String> row) {
        JsonObject fields = JsonParser.parseString(row.get("fields")).getAsJsonObject();
        Function<String, String> text =
                name -> fields.get(name).isJsonNull() ? null : fields.get(name).getAsString();
        String name = row.get("message").substring("Request.".length());
        if (name.equals("Hello")
                || (name.equals("Authenticate") && text.apply("method").equals("Certificate"))) {
            FieldWriter body = new FieldWriter();
            Message message = name.equals("Hello") ? Message.HELLO : Message.AUTHENTICATE;
            assertThat(hex(MonoDbChannel.frame(
                                    message,
                                    fields.get("correlation_id").getAsInt(),
                                    name.equals("Hello")
                                            ? body.string(text.apply("client_name"))
                                                    .each(
                                                            each(fields.get("capabilities"), JsonElement::getAsString),
                                                            body::string)
                                            : body.octet(3))
                            .toByteArray()))
                    .isEqualTo(row.get("hex"));
            return;
        }
        Queue<String> sent = new ConcurrentLinkedQueue<>();
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            while (true) {
                ByteBuffer request = MonoDbServer.nextRequest(peer);
                int id = request.getInt(4);
                sent.add(MonoDbServer.int32(request.limit())
                        + hex(Lobs.copyOf(request.rewind()
                                .putInt(4, (int) fields.get("correlation_id").getAsLong()))));
                peer.send(MonoDbServer.response(
                        id,
                        request.get(2) == 1
                                ? "0100000000"
                                : request.get(2) == 7
                                        ? "07"
                                                + MonoDbServer.int64(
                                                        fields.has("tx_id")
                                                                ? fields.get("tx_id")
                                                                        .getAsLong()
                                                                : 1)
                                        : "0eea030000000000"));
            }
        });
        SluiceConfiguration.Builder login = SluiceConfiguration.builder().url("r2dbc:monodb://" + server.address());
        if (name.equals("Authenticate")) {
            login.set(Settings.USER, fields.has("token") ? "" : text.apply("username"))
                    .password(text.apply(fields.has("token") ? "token" : "password"));
        }

        done(SluiceClient.of(SluiceConnectionFactory.of(login.build()))
                .withConnection(connection -> call(name, fields, text, connection))
                .onErrorComplete(R2dbcException.class));

        assertThat(sent).contains(row.get("hex"));
    }

    private static Publisher<?> call(
            String name, JsonObject fields, Function<String, String> text, Connection connection) {
        MonoDbCommands commands = MonoDbCommands.of(connection);
        return switch (name) {
            case "Ping" -> connection.validate(ValidationDepth.REMOTE);
            case "Query" -> {
                Statement statement = connection.createStatement(text.apply("statement"));
                List<Object> values = each(fields.get("params"), VectorsTest::tagged);
                IntStream.range(0, values.size())
                        .forEach(index -> statement.bind(
                                index, requireNonNullElse(values.get(index), Parameters.in(String.class))));
                yield statement.execute();
            }
            case "Batch" ->
                commands.batch(each(
                        fields.get("statements"),
                        query -> new Query(
                                query.getAsJsonObject().get("query").getAsString(),
                                each(query.getAsJsonObject().get("params"), VectorsTest::tagged))));
            case "TxBegin" ->
                connection.beginTransaction(new TransactionDefinition() {
                    @Override
                    public <T> T getAttribute(Option<T> option) {
                        return option.cast(Map.of(
                                        ISOLATION_LEVEL,
                                        IsolationLevel.valueOf(text.apply("isolation")
                                                .replaceAll("(?<=[a-z])(?=[A-Z])", " ")
                                                .toUpperCase(Locale.ROOT)),
                                        READ_ONLY,
                                        fields.get("read_only").getAsBoolean())
                                .get(option));
                    }
                });
            case "TxCommit", "TxRollback" ->
                Flux.concat(
                        connection.beginTransaction(),
                        name.equals("TxCommit") ? connection.commitTransaction() : connection.rollbackTransaction());
            case "Describe" -> commands.describe(text.apply("target"));
            case "List" -> commands.list();
            case "Stats" -> commands.stats(fields.get("detailed").getAsBoolean());
            case "UseNamespace" -> commands.useNamespace(text.apply("namespace"));
            case "CreateNamespace" -> commands.createNamespace(text.apply("name"), text.apply("description"));
            case "DropNamespace" ->
                commands.dropNamespace(text.apply("name"), fields.get("force").getAsBoolean());
            case "ListNamespaces" -> commands.listNamespaces();
            default -> Mono.empty();
        };
    }

    @ParameterizedTest
    @MethodSource
    void responses(Map<String, String> row) {
        JsonObject fields = JsonParser.parseString(row.get("fields")).getAsJsonObject();
        String name = row.get("message").substring("Response.".length());
        FieldReader body = reader(row.get("hex").substring(24));
        switch (name) {
            case "Welcome" ->
                assertThat(body.string()).isEqualTo(fields.get("server_version").getAsString());
            case "AuthSuccess" ->
                assertThat(Replies.authSuccess(body))
                        .isEqualTo(Optional.ofNullable(fields.get("token"))
                                .filter(JsonElement::isJsonPrimitive)
                                .map(JsonElement::getAsString));
            case "AuthFailed" ->
                assertThat(ServerErrors.readAuthFailed(body).getMessage())
                        .startsWith(fields.get("reason").getAsString());
            case "Error" ->
                assertThat((Throwable) ServerErrors.read(body, null))
                        .hasMessageStartingWith(fields.get("message").getAsString())
                        .hasFieldOrPropertyWithValue(
                                "errorCode", fields.get("code").getAsInt());
            case "QueryResult" ->
                queryResult(fields.getAsJsonObject("outcome"), row.get("hex").substring(24));
            case "BatchResults" ->
                assertThat(Replies.outcomes(body))
                        .extracting(outcome -> outcome.kind().name())
                        .isEqualTo(each(
                                fields.get("results"),
                                outcome -> outcome.getAsJsonObject()
                                        .get("type")
                                        .getAsString()
                                        .toUpperCase(Locale.ROOT)));
            case "TableList" -> assertSameLeaves(Replies.catalog(body), fields);
            case "TableDescription" -> assertSameLeaves(Replies.description(body), fields);
            case "StatsResult" -> assertSameLeaves(Replies.stats(body), fields);
            case "NamespaceList" -> assertSameLeaves(Replies.namespaces(body), fields);
            case "TxStarted", "TxCommitted", "TxRolledBack" ->
                assertThat(body.int64()).isEqualTo(fields.get("tx_id").getAsLong());
            case "Pong", "Ok" ->
                assertThat(unhex(row.get("hex"))[6])
                        .isEqualTo((byte) (name.equals("Ok") ? Message.DISCONNECT : Message.PING).response);
            default ->
                assertThat(body.string()).isEqualTo(fields.get("namespace").getAsString());
        }
    }

    /** The record's components hold the vector's fields, in the same order. */
    private static void assertSameLeaves(Object record, JsonObject fields) {
        fields.remove("correlation_id");
        UnaryOperator<String> leaves =
                json -> json.replaceAll("\"\\w+\":|[{}\\[\\]]", "").replaceAll(",+$", "");
        assertThat(leaves.apply(new com.google.gson.GsonBuilder()
                        .serializeNulls()
                        .create()
                        .toJson(record)))
                .isEqualTo(leaves.apply(fields.toString()));
    }

    private static void queryResult(JsonObject outcome, String body) {
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            peer.send(MonoDbServer.response(MonoDbServer.nextRequest(peer).getInt(4), "0100000000"));
            peer.send(MonoDbServer.response(MonoDbServer.nextRequest(peer).getInt(4), "05" + body));
            MonoDbServer.nextRequest(peer);
        });
        List<Object> segments = all(execute(connect("r2dbc:monodb://" + server.address()), "get from parts")
                .concatMap(result -> result.flatMap(segment -> Mono.just(
                        segment instanceof Result.RowSegment found
                                ? asMap(found.row())
                                : segment instanceof Result.UpdateCount count ? count.value() : (Object) "more"))));

        List<Object> expected = new ArrayList<>();
        if (outcome.has("data")) {
            each(outcome.get("data"), VectorsTest::tagged)
                    .forEach(datum -> expected.add(datum instanceof Map ? datum : Map.of("value", datum)));
            expected.addAll(outcome.get("has_more").getAsBoolean() ? List.of("more") : List.of());
        } else {
            expected.add(outcome.keySet().stream()
                    .filter(key -> key.startsWith("rows_"))
                    .mapToLong(key -> outcome.get(key).getAsLong())
                    .sum());
        }
        assertThat(segments).isEqualTo(expected);
    }

    private static Map<String, Object> asMap(Row row) {
        Map<String, Object> fields = new HashMap<>();
        row.getMetadata()
                .getColumnMetadatas()
                .forEach(column -> fields.put(column.getName(), row.get(column.getName())));
        return fields;
    }
}
