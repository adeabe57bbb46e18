package io.sluice.oconnector.row;

import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.row.RowRun;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** A block must give each value as a row of the specified form gives it. */
class RowBlockTest {
    private static final List<ColumnHeader> HEADERS = List.of(
            header("NUMBER", 0),
            header("NUMBER", 2),
            header("TIMESTAMP", 9),
            header("TIMESTAMP WITH TIME ZONE", 6),
            header("VARCHAR2", 0));

    private static ColumnHeader header(String type, int scale) {
        return new ColumnHeader("c", type, true, null, null, scale, null, null, null, null);
    }

    private static RowRun read(List<ColumnHeader> headers, byte[] frame) {
        return new RowLayout(headers).scanBlock(new FieldReader(frame, Codes.FRAME_HEADER, frame.length));
    }

    private static byte[] drain(RowBlock block) {
        FieldWriter out = new FieldWriter();
        block.drainTo(out, end -> {});
        return out.toByteArray();
    }

    private static Object[] randomRow(Random random, int bits, boolean withLongDecimals) {
        long whole = random.nextLong() >> (Long.SIZE - bits);
        LocalDateTime time = LocalDateTime.of(2026, 1, 1, 0, 0).plusSeconds(whole % 200_000_000_000L);
        Object[] row = {
            whole,
            new BigDecimal(
                    new BigInteger(withLongDecimals && random.nextInt(20) == 0 ? 100 : Math.min(bits, 59), random),
                    random.nextInt(5) - 2),
            time.withNano(random.nextBoolean() ? 0 : random.nextInt(1_000_000_000)),
            time.withNano(1000 * random.nextInt(1_000_000))
                    .atOffset(ZoneOffset.ofTotalSeconds(900 * (random.nextInt(9) - 4))),
            (random.nextBoolean() ? "é" : "a").repeat(random.nextInt(140))
        };
        row[random.nextInt(row.length)] = null;
        return row;
    }

    @Property(seed = "1", tries = 200)
    void aBlockGivesWhatRowsGive(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 64) int bits, @ForAll boolean withLongDecimals) {
        Random random = new Random(seed);
        RowBlock block = new RowBlock(HEADERS);
        // A block is used again after it has been drained.
        for (int use = 0; use < 2; use++) {
            List<Object[]> kept = new ArrayList<>();
            for (int left = 1 + random.nextInt(100); left > 0; left--) {
                Object[] row = randomRow(random, bits, withLongDecimals);
                boolean isAbandoned = random.nextInt(8) == 0;
                IntStream.range(0, isAbandoned ? random.nextInt(row.length + 1) : row.length)
                        .forEach(column -> block.add(column, row[column]));
                if (isAbandoned) {
                    block.abandonRow();
                } else {
                    assertThat(block.endRow(1 << 10)).isPositive();
                    kept.add(row);
                }
            }
            RowRun run = read(HEADERS, drain(block));

            assertThat(run.rowCount()).isEqualTo(kept.size());
            for (int row = 0; row < kept.size(); row++) {
                for (int column = 0; column < HEADERS.size(); column++) {
                    assertThat(run.value(row, column, Object.class))
                            .isEqualTo(throughRow(HEADERS.get(column), kept.get(row)[column]));
                }
                assertThat(run.value(row, 0, Long.class)).isEqualTo(kept.get(row)[0]);
            }
        }
    }

    private static Object throughRow(ColumnHeader header, Object value) {
        if (value == null) {
            return null;
        }
        FieldWriter out = new FieldWriter();
        header.encoding().write(out, value, header.scaleOrZero());
        return header.encoding().read(new FieldReader(out.toByteArray()), header.scaleOrZero());
    }

    @Test
    void aBlockHasTheDocumentedBytes() {
        List<ColumnHeader> headers = List.of(header("NUMBER", 2), header("TIMESTAMP", 3), header("VARCHAR2", 0));
        RowBlock block = new RowBlock(headers);
        for (Object[] row : List.of(
                new Object[] {new BigDecimal("-0.01"), LocalDateTime.of(1970, 1, 1, 0, 0, 2), null},
                new Object[] {new BigDecimal("2.56"), LocalDateTime.of(1970, 1, 1, 0, 0, 2, 5_000_000), "a"})) {
            IntStream.range(0, row.length).forEach(column -> block.add(column, row[column]));
            block.endRow(100);
        }

        assertThat(drain(block))
                .isEqualTo(unhex("2300000018 02 00 01 0102 0000 0101 0400 00 01 0400 0001 0005 0101 00 0161"));
    }

    @Test
    void theEndsOfTimeAndOfLongsStayThemselves() {
        List<ColumnHeader> headers = List.of(header("NUMBER", 0), header("TIMESTAMP", 9));
        List<List<Object>> rows =
                List.of(List.of(Long.MIN_VALUE, LocalDateTime.MIN), List.of(Long.MAX_VALUE, LocalDateTime.MAX));
        RowBlock block = new RowBlock(headers);
        for (List<Object> row : rows) {
            block.add(0, row.get(0));
            block.add(1, row.get(1));
            block.endRow(100);
        }
        RowRun run = read(headers, drain(block));

        assertThat(IntStream.range(0, 2)
                        .mapToObj(row -> List.of(run.value(row, 0, Long.class), run.value(row, 1, Object.class))))
                .isEqualTo(rows);
    }

    @Test
    void aDamagedBlockIsRefused() {
        assertThatThrownBy(() -> read(List.of(header("VARCHAR2", 0)), unhex("2300000000 01 00 01 0000")))
                .isInstanceOf(WireException.class)
                .hasMessageContaining("form 1");
        assertThatThrownBy(() -> read(List.of(header("NUMBER", 0)), unhex("2300000000 01 00 01 0009")))
                .isInstanceOf(WireException.class)
                .hasMessageContaining("width");
        RowRun hugeScale = read(List.of(header("NUMBER", 0)), unhex("2300000000 01 00 01 0200 ffffff7f00"));
        assertThatThrownBy(() -> hugeScale.value(0, 0, Object.class)).hasMessageContaining("impossible scale");
    }
}
