package io.sluice.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.bridge.Bridge;
import java.math.BigDecimal;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.data.r2dbc.test.autoconfigure.DataR2dbcTest;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@DataR2dbcTest
class OrdersTest {
    @DynamicPropertySource
    static void database(DynamicPropertyRegistry properties) {
        properties.add("spring.r2dbc.url", Bridge.start()::nativeUrl);
    }

    @Test
    void anOrderGetsAnId(@Autowired Orders orders) {
        Order saved = orders.save(new Order(null, "Ann", BigDecimal.TEN, null)).block();

        assertThat(saved.id()).isPositive();
    }
}
