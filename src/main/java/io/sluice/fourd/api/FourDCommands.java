package io.sluice.fourd.api;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.RowMetadata;
import io.sluice.protocol.CommandQueue;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** 4D's own commands. Each takes its turn among the connection's statements. */
public interface FourDCommands {
    /** {@return the commands of a connection to 4D, pooled or not} */
    static FourDCommands of(Connection connection) {
        return CommandQueue.commandsOf(connection, FourDCommands.class);
    }

    /** {@return the columns that a statement would return, found without running it} An update has none. Give a value for each marker, in order. */
    Mono<RowMetadata> describe(String sql, Object... values);

    /**
     * Changes the records of an updatable query with one BULK-MODIFY. This follows the vendor's text alone: no known client uses the command.
     *
     * @param query a query without markers, whose rows must fit {@code maxBufferSize}
     * @param plan decides the changes; it runs on an event loop, and must not block
     * @return the record id of each inserted record
     */
    Mono<List<Integer>> modify(String query, Function<List<StoredRecord>, List<Change>> plan);

    /**
     * A row of an updatable query.
     *
     * @param id the record's id
     * @param values its values, in the order of the columns
     */
    record StoredRecord(int id, List<@Nullable Object> values) {}

    /** A change to one record. Fields are named by the query's columns. */
    sealed interface Change {}

    /**
     * A new record.
     *
     * @param fields its values
     */
    record Insert(Map<String, ? extends @Nullable Object> fields) implements Change {}

    /**
     * New values for a record.
     *
     * @param id the record's id
     * @param fields the values that change
     */
    record Update(int id, Map<String, ? extends @Nullable Object> fields) implements Change {}

    /**
     * The removal of a record.
     *
     * @param id the record's id
     */
    record Delete(int id) implements Change {}
}
