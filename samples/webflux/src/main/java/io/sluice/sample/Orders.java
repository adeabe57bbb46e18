package io.sluice.sample;

import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.reactive.ReactiveCrudRepository;
import reactor.core.publisher.Flux;

interface Orders extends ReactiveCrudRepository<Order, Long> {
    Flux<Order> findByCustomerOrderById(String customer, Pageable page);
}
