package io.sluice.monodb;

import io.sluice.protocol.Argument;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.util.HashSet;
import java.util.List;
import java.util.stream.IntStream;

/** Encodes a statement that its guard has let pass. */
final class Mql {
    static final Syntax SYNTAX = Syntax.of(Syntax.Rule.SLASH_COMMENTS, Syntax.Rule.MQL);

    private final Request request;
    private final String text;
    /** The request's slot for each of {@code $1}, {@code $2} and so on. */
    private final int[] slots;

    private final MqlGuard guard;

    Mql(Request request) {
        this.request = request;
        ParsedSql sql = request.sql();
        int count = sql.names().size();
        boolean keepsNumbers = new HashSet<>(sql.names())
                .containsAll(IntStream.rangeClosed(1, count)
                        .mapToObj(Integer::toString)
                        .toList());
        slots = IntStream.range(0, count)
                .map(index -> keepsNumbers ? sql.slot(index) : index)
                .toArray();
        text = sql.render(slot -> "$" + (keepsNumbers ? sql.names().get(slot) : slot + 1), "?");
        guard = new MqlGuard(text);
    }

    FieldWriter write(FieldWriter out, List<Argument> arguments) {
        out.string(text).int32(slots.length);
        for (int index = 0; index < slots.length; index++) {
            int number = index + 1;
            request.encode(arguments, slots[index], argument -> {
                out.wrappedValue(argument.value());
                guard.check(number, argument.value());
            });
        }
        return out;
    }
}
