package io.sluice.benchmark;

import java.util.Collections;
import java.util.Locale;
import java.util.Map;

/** A bar chart as SVG. */
final class Chart {
    private Chart() {}

    static String bars(String title, Map<String, Double> values) {
        StringBuilder svg = new StringBuilder(
                "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 720 " + (44 + 28 * values.size())
                        + "\" font-family=\"sans-serif\" font-size=\"14\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n<text x=\"10\" y=\"22\" font-weight=\"bold\">"
                        + title + "</text>\n");
        double scale = 440 / Collections.max(values.values());
        int top = 36;
        for (Map.Entry<String, Double> bar : values.entrySet()) {
            double width = bar.getValue() * scale;
            svg.append(String.format(
                    Locale.ROOT,
                    "<text x=\"200\" y=\"%d\" text-anchor=\"end\">%s</text><rect x=\"210\" y=\"%d\" width=\"%.0f\" height=\"20\" fill=\"%s\"/><text x=\"%.0f\" y=\"%1$d\">%,.0f</text>%n",
                    top + 15,
                    bar.getKey(),
                    top,
                    width,
                    bar.getKey().startsWith("Sluice") ? "#1f6feb" : "#8b949e",
                    216 + width,
                    bar.getValue()));
            top += 28;
        }
        return svg + "</svg>\n";
    }
}
