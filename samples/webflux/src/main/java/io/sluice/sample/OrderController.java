package io.sluice.sample;

import java.util.List;
import org.springframework.data.domain.PageRequest;
import org.springframework.http.MediaType;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@RestController
class OrderController {
    record Tick(long number, String token) {}

    private final Orders orders;
    private final DatabaseClient database;

    OrderController(Orders orders, DatabaseClient database) {
        this.orders = orders;
        this.database = database;
    }

    @GetMapping("/orders")
    Flux<Order> page(@RequestParam String customer, @RequestParam(defaultValue = "0") int page) {
        return orders.findByCustomerOrderById(customer, PageRequest.of(page, 2));
    }

    /** Saves all of the orders or none. */
    @PostMapping("/orders")
    @Transactional
    Mono<List<Order>> place(@RequestBody List<Order> basket) {
        return orders.saveAll(basket).collectList();
    }

    /** The database makes rows only as fast as the HTTP client reads them. */
    @GetMapping(path = "/ticks", produces = MediaType.APPLICATION_NDJSON_VALUE)
    Flux<Tick> ticks() {
        return database.sql("select x, random_uuid() from system_range(1, 9000000000000000000)")
                .map(row -> new Tick(row.get(0, Long.class), row.get(1, String.class)))
                .all();
    }
}
