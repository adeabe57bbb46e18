package io.sluice.sample;

import java.math.BigDecimal;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.Version;
import org.springframework.data.relational.core.mapping.Table;

@Table("ORDERS")
record Order(
        @Id Long id,
        String customer,
        BigDecimal total,
        @Version Long version) {}
