package io.sluice.bridge.database.postgresql;

import java.io.IOException;
import java.io.OutputStream;

/**
 * Holds back the driver's Sync messages. Until it gets one, the server takes all messages for one running statement: a portal stays
 * open without a BEGIN, {@code statement_timeout} keeps counting, and the session is never idle in a transaction. Meanwhile each Sync
 * goes out as a Flush, and the driver is told that the server is ready once every message has had its answer.
 */
final class Syncs {
    private static final byte[] FLUSH = {'H', 0, 0, 0, 4};
    private static final byte[] SYNC = {'S', 0, 0, 0, 4};

    /** What has happened since the server was last ready. */
    private enum Progress {
        NOTHING_DONE,
        WORK_DONE,
        WORK_LOST
    }

    private final OutputStream server;
    private boolean holding;
    private boolean serverAwaitsSync;
    private boolean driverAwaitsReady;
    private int unanswered;
    private int simpleQueries;
    private int serverStatus = 'I';
    private Progress progress = Progress.NOTHING_DONE;

    Syncs(OutputStream server) {
        this.server = server;
    }

    void hold() {
        holding = true;
    }

    /** Lets the next Sync through. Returns whether the server is waiting for one. */
    boolean release() {
        holding = false;
        return serverAwaitsSync;
    }

    boolean isServerAwaitingSync() {
        return serverAwaitsSync;
    }

    /** The transaction status that the server last gave: I for idle, T for open, or E for failed. */
    int serverStatus() {
        return serverStatus;
    }

    /** Notes a message of the driver's other than Sync. Each of the extended protocol has exactly one closing answer. */
    void onRequest(int type) {
        switch (type) {
            case 'P', 'B', 'D', 'E', 'C' -> unanswered++;
            case 'Q' -> simpleQueries++;
            default -> {}
        }
    }

    void onSync() throws IOException {
        server.write(holding ? FLUSH : SYNC);
        serverAwaitsSync = holding;
        driverAwaitsReady = holding;
    }

    void flushServer() throws IOException {
        server.write(FLUSH);
        server.flush();
    }

    /** Notes a message of the server's other than ReadyForQuery. */
    void onReply(int type) throws IOException {
        // A simple query has answers of its own, and ends with ReadyForQuery. Only a Close goes out before one.
        if (simpleQueries > 0 && type != '3') {
            return;
        }
        switch (type) {
            case '1', '2', '3', 'T', 'n' -> unanswered--;
            case 'C', 'I', 's' -> {
                unanswered--;
                progress = Progress.WORK_DONE;
            }
            case 'E' -> {
                progress = progress == Progress.NOTHING_DONE ? progress : Progress.WORK_LOST;
                // After an error the server answers nothing but a Sync.
                if (driverAwaitsReady) {
                    driverAwaitsReady = false;
                    serverAwaitsSync = false;
                    server.write(SYNC);
                    server.flush();
                }
            }
            default -> {}
        }
    }

    /**
     * Returns the status to tell the driver, which must not begin a transaction of its own while Syncs are held. It runs a statement again
     * if its plan was stale and no transaction has failed. That is right only if the error has undone no statement before it.
     */
    int onReady(int status) {
        serverStatus = status;
        if (simpleQueries > 0) {
            simpleQueries--;
        } else {
            unanswered = 0;
        }
        boolean workLost = progress == Progress.WORK_LOST;
        progress = Progress.NOTHING_DONE;
        return !holding || status != 'I' ? status : workLost ? 'E' : 'T';
    }

    /** Returns true, once, when the driver is to be told that the server is ready. */
    boolean takeReady() {
        boolean due = driverAwaitsReady && unanswered == 0 && simpleQueries == 0;
        driverAwaitsReady &= !due;
        return due;
    }
}
