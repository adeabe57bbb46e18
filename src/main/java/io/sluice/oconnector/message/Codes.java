package io.sluice.oconnector.message;

/** The protocol's numbers. */
public final class Codes {
    public static final int MAGIC = 0x4F434F4E;
    public static final int VERSION = 1;
    public static final int FLAG_COMPRESSION = 0x01;
    public static final int FLAG_EXTENSIONS = 0x02;
    /** With SQLSTATE 53200, the vendor code of a statement that is too large even for an idle bridge, so that a retry is of no use. */
    public static final int NEVER_FITS = 1;

    public static final int FRAME_HEADER = 5;

    private Codes() {}

    /** Requests of the framed dialect. */
    public static final class Command {
        public static final int CONNECT_FULL = 0x02;
        public static final int CONNECT_NAMED = 0x03;
        public static final int USE_EXTENSIONS = 0x04;
        public static final int CONDITIONS = 0x05;
        public static final int BEGIN = 0x10;
        public static final int COMMIT = 0x11;
        public static final int ROLLBACK = 0x12;
        public static final int CONFIGURE = 0x13;
        public static final int RESUME_AUTO_COMMIT = 0x14;
        public static final int RESET_LOCK_WAIT = 0x15;
        public static final int QUERY = 0x20;
        public static final int EXECUTE = 0x21;
        public static final int OPEN = 0x22;
        public static final int UPLOAD = 0x23;
        public static final int FREE = 0x24;
        public static final int CANCEL_FETCH = 0x30;
        public static final int CANCEL_REQUEST = 0x31;
        public static final int PROCEED = 0x32;
        public static final int PING = 0x40;

        private Command() {}
    }

    /** Responses of the framed dialect. */
    public static final class Response {
        public static final int CONNECTION_SUCCESS = 0x00;
        public static final int SUCCESS = 0x01;
        public static final int SUCCESS_WITH_DATA = 0x02;
        public static final int TRANSACTION_ACCEPTED = 0x03;
        public static final int WAITING = 0x04;
        public static final int STOPPING = 0x05;
        public static final int ERROR = 0x10;
        public static final int WARNING = 0x11;
        public static final int STREAM_ROW = 0x20;
        public static final int STREAM_END = 0x21;
        public static final int TAGGED_ROW = 0x22;
        public static final int ROW_BLOCK = 0x23;

        private Response() {}
    }

    /** What the O-Bridge dialect numbers differently, and its limits. Its two logins are the reverse of the specification's. */
    public static final class OBridge {
        public static final int NAMED_LOGIN = 0x02;
        public static final int STRING_LOGIN = 0x03;
        public static final int HEADER = 0x01;
        public static final int ROWS = 0x02;
        public static final int END = 0x03;
        public static final int ORACLE_ERROR = 0x11;
        public static final int CANCELLED = 0x12;
        public static final int MAX_LOGIN_FIELD = 1024;
        public static final int MAX_CONNECTION_STRING = 4096;
        public static final int MAX_TEXT = 1 << 20;

        private OBridge() {}
    }

    /** The first byte of an error. */
    public static final class Fault {
        public static final int LOGIN_MODE_DISABLED = 0x01;
        public static final int LOGIN_FAILED = 0x02;
        public static final int CANCELLED = 0x20;
        public static final int NOT_RUN = 0x21;
        public static final int STATEMENT_FAILED = 0x30;

        private Fault() {}
    }

    /** Capability bits, and the flags that the extensions add to messages. */
    public static final class Extension {
        public static final int SEVERAL_RESULTS = 0x01;
        public static final int BATCHES = 0x02;
        public static final int GENERATED_KEYS = 0x04;
        public static final int TRANSACTION_OPTIONS = 0x08;
        public static final int PING = 0x10;
        public static final int SESSION_OPTIONS = 0x20;
        public static final int FETCH_SIZE = 0x40;
        public static final int SESSION_STATUS = 0x80;
        public static final int WARNINGS = 0x100;
        public static final int TAGGED_ROWS = 0x200;
        public static final int TYPED_VALUES = 0x400;
        public static final int PIPELINING = 0x800;
        public static final int COMPACT = 0x1000;
        public static final int STOP_NOTICE = 0x2000;
        public static final int READ_WRITE = 0x4000;
        public static final int WARNINGS_COUNT = 0x8000;
        public static final int ERROR_FIELDS = 0x10000;
        public static final int ALL = 0x1FFFF;

        /** These change what the server sends, so it uses them only once the client has named them in {@code UseExtensions}. */
        public static final int ON_REQUEST = SESSION_STATUS
                | WARNINGS
                | TAGGED_ROWS
                | TYPED_VALUES
                | PIPELINING
                | COMPACT
                | STOP_NOTICE
                | ERROR_FIELDS;

        /** In {@code Execute}: column names follow the SQL. */
        public static final int WANTS_KEYS = 0x01;

        /** In {@code Execute}: a fetch size follows the SQL and any column names. */
        public static final int HAS_FETCH_SIZE = 0x02;

        private Extension() {}
    }

    /** What {@code CancelRequest} stops, other than one result by its index. */
    public static final class Stop {
        public static final int WHOLE_STATEMENT = -1;
        public static final int ONLY_IF_WAITING = -2;

        private Stop() {}
    }

    public static final String RECORDS_AFFECTED = "RecordsAffected";
}
