package io.sluice.benchmark;

import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A row of the table. */
record Item(Long id, Integer quantity, BigDecimal price, String name, LocalDateTime placed, String note) {
    static final int COUNT = 500_000;
    static final String COLUMNS =
            "(id bigint primary key, quantity int, price numeric(12, 2), name varchar(24), placed timestamp(6), note varchar(99))";

    /** Letters, about as often as English has them. */
    private static final String LETTERS =
            "eeeeeeeeeeeetttttttttaaaaaaaaoooooooiiiiiiinnnnnnnsssssshhhhhhrrrrrrddddllllcccuuummwwffggyyppbvk";

    /** Always the same rows. Their text is drawn from 20,000 words, the common ones more often, by Zipf's law. */
    static List<Item> generate(int count) {
        Random random = new Random(1);
        List<String> words = IntStream.range(0, 20_000)
                .mapToObj(rank -> random.ints(2 + random.nextInt(2 + (int) Math.log(rank + 1.0)), 0, LETTERS.length())
                        .mapToObj(index -> LETTERS.substring(index, index + 1))
                        .collect(Collectors.joining()))
                .toList();
        IntFunction<String> text = length -> {
            StringBuilder phrase = new StringBuilder();
            while (phrase.length() < length) {
                phrase.append(words.get((int) Math.pow(words.size(), random.nextDouble()) - 1))
                        .append(' ');
            }
            return phrase.substring(0, length);
        };
        List<Item> items = new ArrayList<>();
        LocalDateTime time = LocalDateTime.of(2026, 1, 1, 0, 0);
        for (long id = 1; id <= count; id++) {
            time = time.plusSeconds(random.nextInt(60));
            items.add(new Item(
                    id,
                    1 + random.nextInt(1000),
                    BigDecimal.valueOf(random.nextInt(100_000), 2),
                    text.apply(24),
                    time,
                    random.nextInt(3) == 0 ? text.apply(10) : null));
        }
        return items;
    }

    Object[] values() {
        return new Object[] {id, quantity, price, name, placed, note};
    }
}
