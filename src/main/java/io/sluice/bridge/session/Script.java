package io.sluice.bridge.session;

import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;

/** The statements of a text that have yet to run. */
final class Script {
    /** Stands for a text that is a single statement. */
    static final Script NONE = new Script("", Syntax.STANDARD, Outline.of("", Syntax.STANDARD));

    private String text;
    private Syntax syntax;
    private Outline outline;
    private int next;

    private Script(String text, Syntax syntax, Outline outline) {
        this.text = text;
        this.syntax = syntax;
        this.outline = outline;
    }

    static Script of(ParsedSql whole) {
        return new Script(whole.text(), whole.syntax(), whole.outline());
    }

    boolean isScript() {
        return !text.isEmpty();
    }

    boolean hasNext() {
        return next < outline.statements().size();
    }

    /** If a statement has changed the quoting rules, the rest of the text is split again by the new ones. */
    String next(Syntax current) {
        if (!current.equals(syntax)) {
            text = text.substring(outline.starts().get(next));
            syntax = current;
            outline = Outline.of(text, current);
            next = 0;
        }
        return hasNext() ? outline.statements().get(next++) : "";
    }

    /** Whether the statement that was taken last, or one after it, is a commit or a rollback. */
    boolean endsTransactionLater() {
        return outline.statements().stream()
                .skip(Math.max(0, next - 1))
                .anyMatch(statement -> Outline.of(statement, syntax).endsTransaction());
    }
}
