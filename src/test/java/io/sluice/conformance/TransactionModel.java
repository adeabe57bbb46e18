package io.sluice.conformance;

import io.sluice.conformance.Subject.Feature;
import java.sql.SQLException;
import java.util.Random;
import org.junit.jupiter.api.Test;

/**
 * Random sequences of SQL and API calls, through the bridge and over plain JDBC. Another connection must see the same rows after each
 * step. Set {@code -Dsluice.seed} and {@code -Dsluice.rounds} to search further.
 */
public interface TransactionModel extends OnSubject {
    @Test
    default void anotherConnectionSeesWhatItWouldWithoutTheBridge() throws SQLException {
        db().assume(Feature.BEGIN_BY_SQL);
        long first = Long.getLong("sluice.seed", 20_261_223);
        for (long seed = first; seed < first + Integer.getInteger("sluice.rounds", 6); seed++) {
            Twins twins = new Twins(db(), open());
            Random random = new Random(seed);
            for (int step = 1; step <= 60; step++) {
                twins.step(random, step);
                twins.assertSame(seed);
            }
            twins.close();
            twins.assertSame(seed);
        }
    }
}
