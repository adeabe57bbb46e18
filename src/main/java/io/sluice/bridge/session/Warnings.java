package io.sluice.bridge.session;

import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.protocol.Diagnostic;
import java.io.IOException;
import java.util.function.Consumer;

/** Sends a database's warnings to the client as they come, while one of its statements runs. Those of the bridge's own are dropped. */
final class Warnings implements Consumer<Diagnostic> {
    private final ReplyWriter reply;
    private boolean wanted;

    Warnings(ReplyWriter reply) {
        this.reply = reply;
    }

    void start() {
        wanted = true;
    }

    void stop() {
        wanted = false;
    }

    /** It is called from inside the JDBC driver, so it must not throw while that is halfway through a message. A closed socket is noticed soon anyway. */
    @Override
    public void accept(Diagnostic warning) {
        try {
            if (wanted) {
                reply.warning(warning);
            }
        } catch (IOException gone) {
            wanted = false;
        }
    }
}
