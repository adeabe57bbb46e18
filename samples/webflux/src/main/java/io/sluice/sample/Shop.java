package io.sluice.sample;

import io.sluice.bridge.Bridge;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** A WebFlux application. All that it knows of Sluice is the URL, and the embedded database that stands in for yours. */
@SpringBootApplication
public class Shop {
    public static void main(String[] arguments) {
        start(Bridge.start().nativeUrl(), 8080);
    }

    static ConfigurableApplicationContext start(String url, int port) {
        return SpringApplication.run(Shop.class, "--spring.r2dbc.url=" + url, "--server.port=" + port);
    }
}
