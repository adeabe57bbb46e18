package io.sluice.bridge;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Connection;
import io.sluice.SluiceClient;
import io.sluice.cli.Main;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Large objects that are larger than a message, on H2. */
class LargeObjectTest {
    private static final int MIB = 1 << 20;

    private final Connection connection = connect(Backend.H2.url() + "&maxMessageSize=256KiB");

    private static Blob mebibytes(int count) {
        return Blob.from(
                Flux.range(0, count).map(index -> ByteBuffer.allocate(MIB).putInt(0, index)));
    }

    private static Mono<Long> sizeOf(Blob blob) {
        return Flux.from(blob.stream()).reduce(0L, (size, part) -> size + part.remaining());
    }

    /** The bridge's temporary files have no name, so they are counted among this process's open ones. */
    private static long temporaryFiles() throws IOException {
        assumeTrue(Files.exists(Path.of("/proc/self/fd")));
        try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
            return open.filter(file -> {
                        try {
                            return Files.readSymbolicLink(file).toString().contains(".lob");
                        } catch (IOException closedMeanwhile) {
                            return false;
                        }
                    })
                    .count();
        }
    }

    private String tableWith(Blob value) {
        String table = Databases.uniqueName();
        update(connection, "create table " + table + " (b blob)");
        update(connection, "insert into " + table + " values (?)", value);
        return table;
    }

    private Blob blobOf(String table) {
        return row(connection, "select b from " + table).get(0, Blob.class);
    }

    @Test
    void aCancelAndADiscardLeaveTheConnectionFree() {
        String table = tableWith(mebibytes(8));
        Blob cancelled = blobOf(table);
        Blob discarded = blobOf(table);

        assertThat(all(Flux.from(cancelled.stream()).take(2))).hasSize(2);
        done(discarded.discard());

        assertFails(cancelled.stream()).hasMessageContaining("is gone");
        assertFails(discarded.stream()).hasMessageContaining("is gone");
        assertThat(done(sizeOf(blobOf(table)))).isEqualTo(8L * MIB);
    }

    @Test
    void oneThatIsCopiedNeverLeavesTheBridge() {
        assertThat(done(sizeOf(blobOf(tableWith(blobOf(tableWith(mebibytes(20))))))))
                .isEqualTo(20L * MIB);
    }

    @Test
    void anUploadThatFailsOrIsCancelledWritesNothingAndIsFreed() throws IOException {
        String table = tableWith(mebibytes(1));
        String insert = "insert into " + table + " values (?)";

        assertFails(execute(
                        connection,
                        insert,
                        Blob.from(Flux.concat(mebibytes(1).stream(), Mono.error(new IOException("disk"))))))
                .hasMessageContaining("disk");
        Disposable endless = execute(connection, insert, Blob.from(Flux.concat(mebibytes(1).stream(), Mono.never())))
                .subscribe();
        eventually(() -> assertThat(temporaryFiles()).isOne());
        endless.dispose();

        eventually(() -> assertThat(temporaryFiles()).isZero());
        assertThat(all(longs(connection, "select count(*) from " + table))).containsExactly(1L);
    }

    @Test
    void oneThatIsNeverReadIsFreedAfterAWhileOrWithItsBorrower() throws IOException {
        String large = "select space(1000000)";
        row(connection, large);
        assertThat(temporaryFiles()).isOne();
        IntStream.range(0, 30).forEach(index -> row(connection, large));
        assertThat(temporaryFiles()).isEqualTo(17);
        IntStream.range(0, 17).forEach(index -> row(connection, "select 1"));
        assertThat(temporaryFiles()).isZero();

        done(Guards.closing(SluiceClient.connect(
                        Backend.H2.url().replace("r2dbc:", "r2dbc:pool:") + "&maxMessageSize=256KiB&initialSize=1"))
                .sql(large)
                .one());
        eventually(() -> assertThat(temporaryFiles()).isZero());
    }

    /** {@code -Dsluice.lobMiB=1024} makes it a gibibyte. */
    @Test
    void farMoreThanEitherHeapPassesBothWays(@TempDir Path directory) throws IOException {
        int size = Integer.getInteger("sluice.lobMiB", 256);
        Jvm bridge = Jvm.start(
                "128m",
                Main.class,
                "serve",
                "--port",
                "0",
                "--target",
                "db=jdbc:h2:" + directory.resolve("lobs") + ";USER=" + Databases.USER + ";PASSWORD="
                        + Databases.PASSWORD);
        Jvm client = Jvm.start(
                "64m", BothWays.class, Databases.withLogin(bridge.out().readLine()), "" + size);

        assertThat(client.output(0)).isEqualTo((long) size * MIB + " true\n");
    }

    static final class BothWays {
        public static void main(String[] arguments) {
            SluiceClient db = SluiceClient.connect(arguments[0]);
            CRC32 sent = new CRC32();
            CRC32 received = new CRC32();
            Random random = new Random(1);
            Blob noise = Blob.from(Flux.range(0, Integer.parseInt(arguments[1])).map(index -> {
                byte[] part = new byte[MIB];
                random.nextBytes(part);
                sent.update(part);
                return ByteBuffer.wrap(part);
            }));
            Long size = db.transaction(tx -> tx.sql("create table t (b blob); insert into t values (?)")
                            .bind(0, noise)
                            .update()
                            .then(tx.sql("select b from t").one(Blob.class))
                            .flatMapMany(Blob::stream)
                            .reduce(0L, (count, part) -> {
                                received.update(part.duplicate());
                                return count + part.remaining();
                            }))
                    .block();
            System.out.println(size + " " + (sent.getValue() == received.getValue()));
        }
    }
}
