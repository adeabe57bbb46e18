package io.sluice;

import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a database has said about an error or a notice. An exception has this type where the database gives more than a message,
 * as PostgreSQL does on both routes. Each field is null if the server left it out.
 *
 * <pre>{@code
 * boolean isTaken = ErrorDetails.of(failure).map(ErrorDetails::constraint).filter("users_email_key"::equals).isPresent();
 * }</pre>
 */
public interface ErrorDetails {
    /** {@return the details of the failure or of one of its causes, so also behind Spring's exceptions} */
    static Optional<ErrorDetails> of(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(100)
                .filter(ErrorDetails.class::isInstance)
                .map(ErrorDetails.class::cast)
                .findFirst();
    }

    /** {@return every field, by the name of its method here} One that has no method goes by the server's letter for it. */
    Map<String, String> fields();

    /** {@return the severity in English, such as ERROR or NOTICE} */
    default @Nullable String severity() {
        return fields().get("severity");
    }

    /** {@return the severity in the server's language} */
    default @Nullable String localizedSeverity() {
        return fields().get("localizedSeverity");
    }

    /** {@return the SQLSTATE} */
    default @Nullable String code() {
        return fields().get("code");
    }

    /** {@return the message alone, without its severity and detail} */
    default @Nullable String message() {
        return fields().get("message");
    }

    /** {@return more about the problem} It may quote a row's values. */
    default @Nullable String detail() {
        return fields().get("detail");
    }

    /** {@return what the server suggests} */
    default @Nullable String hint() {
        return fields().get("hint");
    }

    /** {@return the place in the statement as it was sent, in characters from 1} */
    default @Nullable String position() {
        return fields().get("position");
    }

    /** {@return the place in {@link #internalQuery}} */
    default @Nullable String internalPosition() {
        return fields().get("internalPosition");
    }

    /** {@return the statement that failed inside a routine} */
    default @Nullable String internalQuery() {
        return fields().get("internalQuery");
    }

    /** {@return the routines that were running, or the line of a COPY} */
    default @Nullable String where() {
        return fields().get("where");
    }

    /** {@return the schema of the object concerned} */
    default @Nullable String schema() {
        return fields().get("schema");
    }

    /** {@return the table's name} */
    default @Nullable String table() {
        return fields().get("table");
    }

    /** {@return the column's name} */
    default @Nullable String column() {
        return fields().get("column");
    }

    /** {@return the data type's name} */
    default @Nullable String dataType() {
        return fields().get("dataType");
    }

    /** {@return the name of the constraint or unique index} */
    default @Nullable String constraint() {
        return fields().get("constraint");
    }

    /** {@return the file of the server's source that raised it} */
    default @Nullable String file() {
        return fields().get("file");
    }

    /** {@return the line in {@link #file}} */
    default @Nullable String line() {
        return fields().get("line");
    }

    /** {@return the function in {@link #file}} */
    default @Nullable String routine() {
        return fields().get("routine");
    }
}
