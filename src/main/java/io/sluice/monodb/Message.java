package io.sluice.monodb;

/** Each request's code, and the code of the response that answers it. */
enum Message {
    HELLO(0x01, 0x01),
    AUTHENTICATE(0x02, 0x02),
    DISCONNECT(0x03, 0x0D),
    PING(0x04, 0x04),
    QUERY(0x05, 0x05),
    BATCH(0x06, 0x06),
    TX_BEGIN(0x07, 0x07),
    TX_COMMIT(0x08, 0x08),
    TX_ROLLBACK(0x09, 0x09),
    DESCRIBE(0x0A, 0x0B),
    LIST(0x0B, 0x0A),
    STATS(0x0C, 0x0C),
    USE_NAMESPACE(0x0D, 0x10),
    CREATE_NAMESPACE(0x0E, 0x11),
    DROP_NAMESPACE(0x0F, 0x12),
    LIST_NAMESPACES(0x10, 0x0F);

    static final int AUTH_FAILED = 0x03;
    static final int ERROR = 0x0E;

    final int code;
    final int response;

    Message(int code, int response) {
        this.code = code;
        this.response = response;
    }
}
