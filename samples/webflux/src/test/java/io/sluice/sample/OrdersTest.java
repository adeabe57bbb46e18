package io.sluice.sample;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.data.r2dbc.test.autoconfigure.DataR2dbcTest;

@DataR2dbcTest(properties = "spring.r2dbc.url=r2dbc:bridge:///test")
class OrdersTest {

    @Test
    void anOrderGetsAnId(@Autowired Orders orders) {
        Order saved = orders.save(new Order(null, "Ann", BigDecimal.TEN, null)).block();

        assertThat(saved.id()).isPositive();
    }
}
