package io.sluice.nuodb;

import java.util.Arrays;

/** The requests that the driver sends. */
enum Message {
    OPEN_DATABASE(3),
    CLOSE_CONNECTION(5),
    COMMIT(7),
    ROLLBACK(8),
    PREPARE(9),
    CREATE_STATEMENT(11),
    GET_RESULT_SET(13),
    CLOSE_STATEMENT(15),
    EXECUTE(18),
    EXECUTE_QUERY(19),
    EXECUTE_PREPARED(22),
    EXECUTE_PREPARED_QUERY(23),
    GET_METADATA(26),
    NEXT(27),
    CLOSE_RESULT_SET(28),
    GET_DATABASE_METADATA(33),
    GET_MORE_RESULTS(46),
    PING(48),
    GET_AUTO_COMMIT(59),
    SET_AUTO_COMMIT(60),
    SET_READ_ONLY(62),
    SET_ISOLATION(64),
    EXECUTE_BATCH_PREPARED(84),
    AUTHENTICATION(86),
    PREPARE_KEYS(88),
    PREPARE_KEY_NAMES(89),
    EXECUTE_KEYS(91),
    EXECUTE_KEY_NAMES(92),
    SET_SAVEPOINT(97),
    RELEASE_SAVEPOINT(98),
    ROLLBACK_TO_SAVEPOINT(99),
    PREPARE_CALL(103),
    EXECUTE_CALL(104),
    SET_QUERY_TIMEOUT(105),
    SET_FETCH_SIZE(124);

    private final int id;

    Message(int id) {
        this.id = id;
    }

    /** Starts the message, with its first fields. */
    FieldWriter with(long... fields) {
        FieldWriter out = new FieldWriter().number(id);
        Arrays.stream(fields).forEach(out::number);
        return out;
    }
}
