package io.sluice.protocol;

/** A session whose server can be told to stop. Elsewhere a cancelled statement takes as long as it takes, and its reply is dropped. */
public interface Interruptible {
    /** Asks the server to stop the running statement. */
    void cancelStatement();

    /** Asks the server to stop sending the open result. A protocol that fetches pages may just fetch no more. */
    void cancelRows();
}
