package io.sluice.contract;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.sluice.testing.Backend;
import io.sluice.testing.FaultProxy;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each protocol takes one trip for a batch, or one for each entry and perhaps one more. */
class RoundTripTest {
    @ParameterizedTest
    @CsvSource({
        "H2, '', 1",
        "O_BRIDGE, '', 3",
        "NUODB, '', 4",
        "FOURD, '', 4",
        "FOURD, &pipelining=false, 6",
        "MONODB, '', 3"
    })
    void aBatchOfThree(Backend backend, String options, int trips) throws IOException {
        Connection other = connect(backend.url());
        String table = backend.newTable(other);
        FaultProxy proxy = FaultProxy.before(backend.url());
        Batch batch = connect(proxy.url() + options).createBatch();
        upTo(3).forEach(id -> batch.add(backend.insert(table).replace(":id", id.toString())));

        assertThat(proxy.roundTripsOf(countsOf(batch.execute()))).isEqualTo(trips);
        assertThat(all(longs(other, backend.ids(table)))).isEqualTo(upTo(3));
    }
}
