package io.sluice.protocol;

import io.sluice.sql.Outline;
import java.util.List;
import java.util.function.Consumer;

/**
 * One statement of a request, for a server that takes them one at a time and knows only {@code ?}.
 *
 * @param slots the request's slot for each marker
 */
public record Positional(Request request, String sql, Outline outline, int[] slots) {
    public static List<Positional> split(Request request) {
        return request.sql().parts().stream()
                .map(part -> new Positional(request, part.render(slot -> "?", "?"), part.outline(), part.occurrences()))
                .toList();
    }

    /** Gives the encoder each marker's argument, and names the parameter if it throws. */
    public void bind(List<Argument> arguments, Consumer<Argument> encoder) {
        for (int slot : slots) {
            request.encode(arguments, slot, encoder);
        }
    }
}
