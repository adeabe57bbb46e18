package io.sluice.bridge.session;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.target.Target;
import io.sluice.bridge.database.target.Targets;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.monitor.Monitor;
import io.sluice.bridge.monitor.SessionActivity;
import io.sluice.bridge.monitor.TargetActivity;
import io.sluice.bridge.wire.Login;
import io.sluice.bridge.wire.Refusal;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.oconnector.message.Codes;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Errors;
import java.security.MessageDigest;
import java.sql.SQLException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Opens a session on one of the targets for each login.
 *
 * @param password the bridge's own, which every client must give in place of the database's; or null
 * @param slowStatement the time from which a statement is logged, or zero
 */
public record SessionOpener(
        Targets targets,
        MemoryBudget memory,
        Monitor monitor,
        @Nullable String password,
        Duration slowStatement) {
    /** The peer is the client's address, for the log. */
    public ClientSession open(Login login, ReplyWriter reply, String peer) throws Refusal {
        Target target;
        if (password != null
                && !MessageDigest.isEqual(
                        password.getBytes(UTF_8), login.password().getBytes(UTF_8))) {
            throw Refusal.ofLogin("The password is not the bridge's", "28000");
        }
        try {
            target = targets.find(login.target());
        } catch (SQLException unknown) {
            throw refusal(Codes.Fault.LOGIN_FAILED, unknown, login);
        }
        TargetActivity activity = monitor.target(target.name());
        boolean entered = activity.enter(target.rules().maxConnections());
        ClientSession session = null;
        try {
            if (!entered) {
                throw Refusal.ofLogin(
                        "The bridge is at its limit of " + target.rules().maxConnections() + " connections for target "
                                + target,
                        "53300");
            }
            session = start(target, login, reply, peer);
            return session;
        } finally {
            if (session == null) {
                activity.refusedLogins.increment();
            }
            if (session == null && entered) {
                activity.leave();
            }
        }
    }

    private ClientSession start(Target target, Login login, ReplyWriter reply, String peer) throws Refusal {
        Warnings warnings = new Warnings(reply);
        String application = login.options().applicationName();
        Database database;
        try {
            database = target.open(
                    password == null ? login.user() : "",
                    password == null ? login.password() : "",
                    application,
                    warnings,
                    memory);
        } catch (SQLException refused) {
            throw refusal(Codes.Fault.LOGIN_FAILED, refused, login);
        }
        ClientSession session = new ClientSession(database, reply, warnings, memory, peer);
        boolean started = false;
        try {
            session.start(login.options());
            SessionActivity.Identity identity = new SessionActivity.Identity(
                    requireNonNullElse(BridgeLog.connection(), 0L),
                    peer,
                    login.toString(),
                    application == null ? null : BridgeLog.printable(application));
            session.reportTo(new Reporting(
                    monitor,
                    monitor.opened(identity, monitor.target(target.name())),
                    reply,
                    slowStatement,
                    target.rules().idleInTransaction()));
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

    @Override
    public String toString() {
        return "Sessions";
    }
}
