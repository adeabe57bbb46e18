package io.sluice.cli;

import io.sluice.text.Json;
import io.sluice.text.Names;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An object on a line for each row. The array of a result that fails is left open, so that it cannot pass for whole. */
final class JsonFormat implements ResultFormat {
    /** What stands around the objects of one result. */
    record Layout(String first, String between, String afterEach, String last, String none) {
        static final Layout ARRAY = new Layout("[\n", ",\n", "", "\n]\n", "[]\n");
        static final Layout LINES = new Layout("", "", "\n", "", "");
    }

    private final Layout layout;
    private final Writer out;
    private List<String> keys = List.of();
    private boolean hasRows;

    JsonFormat(Writer out, Layout layout) {
        this.layout = layout;
        this.out = out;
    }

    @Override
    public void begin(List<String> names) {
        keys = Names.distinct(names).stream().map(Json::of).toList();
    }

    @Override
    public void row(List<@Nullable Object> values) throws IOException {
        out.write((hasRows ? layout.between() : layout.first()) + "{");
        hasRows = true;
        for (int index = 0; index < values.size(); index++) {
            out.write((index == 0 ? "" : ",") + keys.get(index) + ":" + json(values.get(index)));
        }
        out.write("}" + layout.afterEach());
    }

    @Override
    public void end() throws IOException {
        out.write(hasRows ? layout.last() : layout.none());
        hasRows = false;
    }

    static String json(@Nullable Object value) {
        if (value == null) {
            return "null";
        }
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> json(entry.getKey()) + ":" + json(entry.getValue()))
                    .collect(Collectors.joining(",", "{", "}"));
        }
        if (value instanceof Collection<?> items) {
            return items.stream().map(JsonFormat::json).collect(Collectors.joining(",", "[", "]"));
        }
        if (ArrayConversions.isArray(value.getClass())) {
            return json(Conversions.convert(value, List.class));
        }
        boolean bare = value instanceof Boolean
                || value instanceof BigDecimal
                || (value instanceof Number number && Double.isFinite(number.doubleValue()));
        return bare ? ResultFormat.text(value) : Json.of(ResultFormat.text(value));
    }
}
