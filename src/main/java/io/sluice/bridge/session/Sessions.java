package io.sluice.bridge.session;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Target;
import io.sluice.bridge.database.Targets;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.Login;
import io.sluice.bridge.wire.Refusal;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.oconnector.codec.Codes;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Errors;
import java.sql.SQLException;

/** Opens a session on one of the targets for each login. */
public record Sessions(Targets targets, MemoryBudget memory) {
    /** The peer is the client's address, for the log. */
    public Session open(Login login, ReplyWriter reply, String peer) throws Refusal {
        Warnings warnings = new Warnings(reply);
        Database database;
        Target target;
        try {
            target = targets.find(login.target());
            database =
                    target.open(login.user(), login.password(), login.options().applicationName(), warnings, memory);
        } catch (SQLException refused) {
            throw refusal(Codes.Fault.LOGIN_FAILED, refused, login);
        }
        Session session = new Session(database, reply, warnings, memory, peer);
        boolean started = false;
        try {
            session.start(login.options());
            started = true;
            BridgeLog.info("Login from " + peer + ": user '" + login + "', target " + target);
            return session;
        } catch (SQLException badOption) {
            throw refusal(Codes.Fault.STATEMENT_FAILED, database.translate(badOption), login);
        } finally {
            if (!started) {
                session.close();
            }
        }
    }

    /** A driver may quote what it was given. */
    private static Refusal refusal(int fault, SQLException failure, Login login) {
        return new Refusal(
                fault,
                new Diagnostic(
                        Errors.withoutSecret(String.valueOf(failure.getMessage()), login.password()),
                        failure.getSQLState(),
                        failure.getErrorCode()));
    }
}
