package io.sluice.fuzz;

import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.string;
import static io.sluice.testing.Wires.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.R2dbcException;
import io.sluice.config.SluiceConfiguration;
import io.sluice.fourd.FourDProtocol;
import io.sluice.monodb.MonoDbProtocol;
import io.sluice.nuodb.NuoDbProtocol;
import io.sluice.oconnector.OConnectorProtocol;
import io.sluice.protocol.DroppedResults;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Request;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOwner;
import io.sluice.protocol.TransactionReports;
import io.sluice.protocol.TransactionState;
import io.sluice.protocol.row.RowRun;
import io.sluice.sql.ParsedSql;
import io.sluice.testing.MonoDbServer;
import io.sluice.testing.Vectors;
import io.sluice.transport.ScriptedDialer;
import io.sluice.transport.WireException;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import reactor.core.publisher.Signal;

/** Takes any bytes as a server's replies to a login and a query. Each reply has two bytes of length before it. */
final class Replies {
    private Replies() {}

    /** A conversation in which the query returns rows. */
    static byte[] seed(String driver) {
        List<String> replies = switch (driver) {
            case "oconnector" ->
                List.of(
                        frame(0, "00 1f" + string("H2") + string("2") + "02"),
                        frame(2, "04" + columns())
                                + frame(0x20, row())
                                + frame(0x21, "01 01" + string("a") + "7d 02 00 87c2e8 00"));
            case "obridge" ->
                List.of(
                        "000001",
                        "01 04" + columns() + "02" + MonoDbServer.int32(unhex(row()).length) + row() + "03 01 01"
                                + string("a") + "6a 02 00 0080b5f7f57f9f08");
            case "nuodb" ->
                Stream.concat(
                                Stream.of("00000017 142f c800112233445566778899aabbccddeeff 1b141414", "00000002 1414"),
                                Vectors.text("nuodb-session.txt")
                                        .lines()
                                        .filter(line -> line.startsWith("S "))
                                        .skip(3)
                                        .limit(5)
                                        // A query is answered with its rows at once, without the reply to Execute.
                                        .filter(line -> !line.equals("S 00000007 14151303141414"))
                                        .map(line -> line.substring(2)))
                        .toList();
            case "fourd" -> {
                List<String> recorded = Vectors.turns(Vectors.text("fourd-session.txt"), 'S');
                List<String> used = List.of(recorded.get(0), recorded.get(2), recorded.get(3), recorded.get(4));
                yield IntStream.range(0, used.size())
                        .mapToObj(index ->
                                text("" + (index + 1)) + used.get(index).substring(6))
                        .toList();
            }
            default ->
                List.of(
                        MonoDbServer.response(1, "0100000000"),
                        MonoDbServer.response(2, "0200000000000000000000000001000000040000000000000000ff00"),
                        MonoDbServer.response(3, "10"),
                        MonoDbServer.response(
                                4,
                                "0501" + MonoDbServer.int64(1) + "01000000" + "1d000000" + "10020000000100000061"
                                        + "0d010000000100" + "0100000062" + "09e8070000021d" + "0000"));
        };
        return unhex(replies.stream()
                .map(reply -> String.format("%04x", unhex(reply).length) + reply)
                .collect(Collectors.joining()));
    }

    private static String columns() {
        return "00" + string("A") + string("NUMBER") + "08" + string("B") + string("TIMESTAMP WITH TIME ZONE") + "06"
                + "08" + string("C") + string("INTERVAL DAY TO SECOND") + "09" + "00" + string("D") + string("CLOB");
    }

    private static String row() {
        return "0f 20019c 672562648bb3450ff0 11 01 01" + string("text");
    }

    /** Returns the number of values read. Anything but a documented failure is thrown. */
    static int feed(String driver, byte[] input) {
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url("r2dbcs:" + driver + "://u:p@nowhere/db?direct=true")
                .build();
        Protocol protocol = switch (driver) {
            case "oconnector" -> OConnectorProtocol.framed(configuration);
            case "obridge" -> OConnectorProtocol.oBridge(configuration);
            case "nuodb" -> new NuoDbProtocol(configuration);
            case "fourd" -> new FourDProtocol(configuration);
            default -> new MonoDbProtocol(configuration);
        };
        ScriptedDialer dialer = new ScriptedDialer();
        ReadingSink sink = new ReadingSink();
        CompletableFuture<Signal<Void>> end = protocol.login(dialer, "p")
                .flatMap(session -> {
                    TransactionReports reports = session.ability(TransactionReports.class);
                    if (reports != null) {
                        reports.reportTo(new NoTransaction());
                    }
                    return session.execute(List.of(Request.of(ParsedSql.parse("select 1", session.syntax()))), sink);
                })
                .materialize()
                .toFuture();
        for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() > 2 && !end.isDone(); ) {
            byte[] reply = new byte[Math.min(in.getChar(), in.remaining())];
            in.get(reply);
            dialer.reply(reply);
        }
        dialer.abort();
        assertThat(end).as("the end, once the socket has closed").isDone();
        Throwable failure = end.join().getThrowable();
        if (failure != null
                && (!(failure instanceof R2dbcException)
                        || Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                                .anyMatch(cause ->
                                        !(cause instanceof R2dbcException || cause instanceof WireException)))) {
            throw new AssertionError("An undocumented failure", failure);
        }
        return sink.values;
    }

    private static final class ReadingSink extends DroppedResults {
        int values;

        @Override
        public void rows(RowRun run) {
            int width = run.columns().size();
            for (int cell = 0; cell < run.rowCount() * width; cell++) {
                try {
                    if (run.value(cell / width, cell % width, Object.class) != null) {
                        values++;
                    }
                } catch (IllegalArgumentException
                        | DateTimeException
                        | ArithmeticException
                        | WireException impossibleValue) {
                    // Row.get reports these with the column's name.
                }
            }
        }

        @Override
        public void outParameters(RowRun run) {
            rows(run);
        }

        @Override
        public boolean wantsRows() {
            return true;
        }
    }

    private static final class NoTransaction implements TransactionOwner {
        @Override
        public void report(TransactionState state) {}

        @Override
        public TransactionState state() {
            return TransactionState.IDLE;
        }

        @Override
        public boolean hasDeferredBegin() {
            return false;
        }

        @Override
        public TransactionOptions takeBegin() {
            return null;
        }
    }
}
