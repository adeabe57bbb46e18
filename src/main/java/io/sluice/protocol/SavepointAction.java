package io.sluice.protocol;

import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;

/** What can be done with a savepoint. */
public enum SavepointAction {
    CREATE("SAVEPOINT "),
    ROLL_BACK_TO("ROLLBACK TO SAVEPOINT "),
    RELEASE("RELEASE SAVEPOINT ");

    private final String command;

    SavepointAction(String command) {
        this.command = command;
    }

    public String sql(String name, Syntax syntax) {
        return command + SqlText.identifier(name, syntax);
    }
}
