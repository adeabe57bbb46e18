package io.sluice.monodb.api;

import io.r2dbc.spi.Connection;
import io.sluice.protocol.CommandQueue;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** MonoDB's own commands. Each takes its turn among the connection's statements. Server 0.3.1 implements only {@link #list} and {@link #useNamespace}, and answers the others with error 1002. */
public interface MonoDbCommands {
    /** {@return the commands of a connection to MonoDB, pooled or not} */
    static MonoDbCommands of(Connection connection) {
        return CommandQueue.commandsOf(connection, MonoDbCommands.class);
    }

    /** {@return the tables of every namespace} */
    Mono<Catalog> list();

    /** {@return a table's columns and indexes} */
    Mono<TableDescription> describe(String table);

    /** {@return the server's statistics} Detailed ones include its storage. */
    Mono<Stats> stats(boolean detailed);

    /** {@return the outcome of each query, all sent in one message} */
    Mono<List<Outcome>> batch(List<Query> queries);

    /** {@return a signal that the connection is now in the namespace} The server does not check that it exists. */
    Mono<Void> useNamespace(String name);

    /** {@return a signal that the namespace was made} */
    Mono<Void> createNamespace(String name, @Nullable String description);

    /** {@return a signal that the namespace is gone} Without force it must be empty. */
    Mono<Void> dropNamespace(String name, boolean force);

    /** {@return every namespace} */
    Mono<List<Namespace>> listNamespaces();

    /** {@return the token that the login earned, if it did} It logs in other connections, as a password with no user. */
    Optional<String> token();

    /** The tables, each named {@code namespace.table}, and the names of the namespaces. */
    record Catalog(List<Table> tables, List<String> namespaces) {}

    /** A table. Its kind is relational, document or keyspace. */
    record Table(
            String name,
            @Nullable String kind,
            @Nullable Long rowCount,
            @Nullable Long sizeBytes) {}

    /** A table's structure. */
    record TableDescription(String name, List<Field> columns, List<Index> indexes) {}

    /** A declared column. */
    record Field(
            String name,
            String dataType,
            boolean nullable,
            @Nullable Object defaultValue) {}

    /** An index. */
    record Index(String name, List<String> columns, boolean unique) {}

    /** The server's counters. */
    record Stats(
            long uptimeSeconds,
            long activeConnections,
            long totalQueries,
            double cacheHitRate,
            @Nullable Storage storage) {}

    /** What the server stores. */
    record Storage(long totalSizeBytes, long documentCount, long tableCount, long keyspaceEntries) {}

    /** A namespace. */
    record Namespace(
            String name,
            @Nullable String description,
            long tableCount,
            @Nullable Long sizeBytes) {}

    /** A statement, with a value for each of {@code $1}, {@code $2} and so on. */
    record Query(String text, List<? extends @Nullable Object> values) {}

    /** What a statement did: the number of rows that it returned or changed, and its rows, its generated ids, or the type and name of what it made or dropped. */
    record Outcome(Kind kind, long count, List<@Nullable Object> values) {
        /** The kinds of outcome. */
        public enum Kind {
            /** Rows were returned. */
            ROWS,
            /** Rows were put. */
            INSERTED,
            /** Rows were changed. */
            UPDATED,
            /** Rows were removed. */
            DELETED,
            /** A table, index or namespace was dropped. */
            DROPPED,
            /** Anything else ran. */
            EXECUTED,
            /** An index was made. */
            CREATED
        }
    }
}
