package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.jdbc.DriverCall;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import oracle.jdbc.internal.OracleConnection;

/**
 * ojdbc's own connection and statements, which never connect. They do the binding, the rewriting and the type checks. Only the round
 * trips are a script's.
 */
final class OfflineOracle {
    /** What Oracle would answer. */
    static final class Answer {
        final Deque<Table> results = new ArrayDeque<>();
        final Map<Integer, Object> returned = new HashMap<>();
    }

    /** A statement as Oracle would get it, with the names of ojdbc's binders for its values. */
    record Trip(String sql, List<String> binders, boolean autoCommit) {}

    @FunctionalInterface
    interface Script {
        void answer(String sql, Answer answer) throws SQLException;
    }

    static final Map<String, OfflineOracle> BY_URL = new ConcurrentHashMap<>();
    private static final Map<Object, OfflineOracle> BY_CONNECTION =
            Collections.synchronizedMap(new IdentityHashMap<>());

    private static final String OF_STATEMENTS =
            "executeForRows executeForDescribe doClose closeQuery getResultSet executeQuery setObject";
    private static final Map<String, Class<?>> STATEMENTS = Map.of(
            "allocateStatement", Internals.subclass("T4CStatement", OfflineOracle::onStatement, OF_STATEMENTS),
            "allocatePreparedStatement",
                    Internals.subclass("T4CPreparedStatement", OfflineOracle::onStatement, OF_STATEMENTS),
            "allocateCallableStatement",
                    Internals.subclass(
                            "T4CCallableStatement",
                            OfflineOracle::onStatement,
                            OF_STATEMENTS + " getObject getBigDecimal getString getBytes getBlob getClob"));
    private static final Class<?> EXTENSION = Internals.subclass(
            "T4CDriverExtension",
            (self, method, arguments, original) -> Internals.construct(STATEMENTS.get(method), arguments),
            String.join(" ", STATEMENTS.keySet()));
    private static final Class<?> CONNECTION = Internals.subclass(
            "T4CConnection",
            (self, method, arguments, original) ->
                    BY_CONNECTION.get(self).onConnection((Connection) self, method, arguments),
            "doCommit doRollback logoff doAbort doGetVersionNumber doGetMajorVersionNumber doGetMinorVersionNumber doGetDatabaseProductVersion "
                    + "createStruct createOracleArray " + TemporaryLobs.METHODS);

    final List<Trip> trips = new CopyOnWriteArrayList<>();
    final Set<Object> openCursors = Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));
    final AtomicInteger mostOpenCursors = new AtomicInteger();
    final TemporaryLobs lobs = new TemporaryLobs();

    /** The attributes of each object type, or the one element type of each array type. */
    final Map<String, List<Table.Column>> types = new HashMap<>();

    /** The last object or array that was made. */
    volatile Object made;

    volatile Script script = (sql, answer) -> {};

    private final Map<Object, Answer> answers = Collections.synchronizedMap(new IdentityHashMap<>());
    private final int version;

    OfflineOracle(int version) {
        this.version = version;
    }

    Connection connect() throws ReflectiveOperationException, SQLException {
        Object connection = Internals.construct(
                CONNECTION, "jdbc:oracle:thin:@//nowhere.invalid/x", new Properties(), Internals.construct(EXTENSION));
        BY_CONNECTION.put(connection, this);
        // A login would have set these.
        Internals.set(
                connection,
                "conversion",
                Internals.construct(
                        Internals.driverClass("driver.DBConversion"), (short) 873, (short) 873, (short) 2000));
        for (String limit :
                "maxRawBytesPlsql maxRawBytesSql maxRawLength maxVcsBytesPlsql maxVcsBytesPlsqlOut maxVcsCharsSql maxVcsNCharsSql"
                        .split(" ", -1)) {
            Internals.set(connection, limit, 32_766);
        }
        Internals.set(connection, "sessionTimeZone", "+00:00");
        Internals.set(connection, "sessionZoneId", ZoneOffset.UTC);
        Internals.set(connection, "databaseZoneId", ZoneOffset.UTC);
        Internals.set(connection, "all8", Internals.construct(Internals.driverClass("driver.T4C8Oall"), connection));
        Internals.set(connection, "isLoggedOn", true);
        Internals.set(connection, "lifecycle", 1);
        return (Connection) connection;
    }

    void opened(Object cursor) {
        openCursors.add(cursor);
        mostOpenCursors.accumulateAndGet(openCursors.size(), Math::max);
    }

    private static Object onStatement(Object self, String method, Object[] arguments, Callable<?> original)
            throws Exception {
        OfflineOracle database = BY_CONNECTION.get(DriverCall.field(self, "connection"));
        Answer answer = database.answers.get(self);
        return switch (method) {
            case "executeForDescribe" -> database.roundTrip(self);
            // Its argument says that the describe has run the query already.
            case "executeForRows" -> arguments[0].equals(true) ? null : database.roundTrip(self);
            case "doClose" -> database.openCursors.remove(self);
            case "closeQuery" -> null;
            // Without its type's description from a database, ojdbc cannot take an object or an array.
            case "setObject" ->
                arguments[1] == database.made
                        ? bindStandIn((PreparedStatement) self, (int) arguments[0])
                        : original.call();
            case "getResultSet", "executeQuery" -> {
                // For a query without columns ojdbc gives no result set. For a block it decides when there is one.
                boolean isDue = original.call() != null || isQuery(self);
                yield isDue
                        ? database.answers.get(self).results.remove().open(((Statement) self).getFetchSize(), database)
                        : null;
            }
            default -> answer.returned.get(arguments[0]);
        };
    }

    private static Object bindStandIn(PreparedStatement statement, int index) throws SQLException {
        statement.setInt(index, 0);
        return null;
    }

    private static boolean isQuery(Object statement) throws SQLException {
        return DriverCall.chain(statement, "getSqlKind").toString().equals("SELECT");
    }

    private Object roundTrip(Object statement) throws Exception {
        String sql = (String) DriverCall.of(DriverCall.field(statement, "sqlObject"), "getSql", 2)
                .get(true, false);
        Object[] binders =
                statement instanceof PreparedStatement ? (Object[]) DriverCall.field(statement, "lastBinders") : null;
        Connection connection = (Connection) DriverCall.field(statement, "connection");
        trips.add(new Trip(
                sql.replaceAll(" +", " ").strip(),
                binders == null
                        ? List.of()
                        : Arrays.stream(binders)
                                .map(binder ->
                                        binder == null ? "" : binder.getClass().getSimpleName())
                                .toList(),
                connection.getAutoCommit()));
        opened(statement);
        Answer answer = new Answer();
        answers.put(statement, answer);
        if (sql.contains("SESSIONTIMEZONE")) {
            answer.results.add(Table.of(Table.Column.NUMBER, "+00:00"));
        } else {
            script.answer(sql, answer);
        }
        if (isQuery(statement)) {
            describe(statement);
            return null;
        }
        Internals.set(statement, "validRows", 1L);
        Internals.set(statement, "rowsProcessed", 1L);
        if (!answer.results.isEmpty()) {
            Deque<Object> children = new ArrayDeque<>();
            Internals.set(statement, "implicitResultSetStatements", children);
            for (int left = answer.results.size(); left > 0; left--) {
                describe(DriverCall.of(connection, "createImplicitResultSetStatement", 1)
                        .get(statement));
            }
            Internals.set(statement, "implicitResultSetIterator", children.iterator());
        }
        return null;
    }

    private static void describe(Object statement) throws SQLException, IllegalAccessException {
        Internals.set(
                statement,
                "accessors",
                java.lang.reflect.Array.newInstance(Internals.driverClass("driver.Accessor"), 0));
        for (String flag : List.of("described", "describedWithNames", "isAllFetched")) {
            Internals.set(statement, flag, true);
        }
    }

    private Object onConnection(Connection connection, String method, Object[] arguments) throws Exception {
        return switch (method) {
            case "doGetVersionNumber" -> (short) (version * 1000);
            case "doGetMajorVersionNumber" -> version;
            case "doGetMinorVersionNumber" -> 0;
            case "doGetDatabaseProductVersion" -> "Oracle " + version;
            case "doCommit", "doRollback" -> trips.add(new Trip(method, List.of(), false));
            case "logoff", "doAbort" -> null;
            case "createStruct", "createOracleArray" -> {
                made = ScriptedValues.composite(
                        (OracleConnection) connection, method.equals("createStruct"), types.get(arguments[0]), (Object
                                        [])
                                arguments[1]);
                yield made;
            }
            default -> lobs.answer((OracleConnection) connection, method, arguments);
        };
    }
}
