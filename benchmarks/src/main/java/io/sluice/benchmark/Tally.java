package io.sluice.benchmark;

import java.util.Objects;
import java.util.function.Consumer;

/** Takes rows so that no compiler can skip making them. Only a thorough one pays for a checksum of every value. */
final class Tally implements Consumer<Item> {
    private final boolean thorough;
    private Item last;
    private long sum;

    Tally(boolean thorough) {
        this.thorough = thorough;
    }

    @Override
    public void accept(Item item) {
        last = item;
        sum += thorough
                ? Objects.hash(
                        item.id(),
                        item.quantity(),
                        item.price().stripTrailingZeros(),
                        item.name(),
                        item.placed(),
                        item.note())
                : item.id();
    }

    long sum() {
        return last == null ? 0 : sum;
    }
}
