package io.sluice.spring;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.spi.ConnectionFactory;
import io.sluice.SluicePool;
import io.sluice.pool.Lender;
import io.sluice.protocol.DriverMetadata;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.ClassUtils;

/**
 * Has Spring Boot put {@code SluicePool} in front of each r2dbc-pool bean whose driver is Sluice, and guard its transaction manager,
 * unless {@value #ENABLED} is false. It also has schema.sql run on the embedded database.
 */
public final class SafePoolInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {
    static final String ENABLED = "sluice.safe-pool.enabled";

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        // Spring Boot runs schema.sql by itself only on the databases that it knows to be embedded.
        if (context.getEnvironment()
                .resolvePlaceholders("${spring.r2dbc.url:}")
                .matches("r2dbc:(pool:)?bridge:///(?!.*jdbcUrl=).*")) {
            context.getEnvironment()
                    .getPropertySources()
                    .addLast(new MapPropertySource("sluice", Map.of("spring.sql.init.mode", "always")));
        }
        BooleanSupplier enabled = () -> context.getEnvironment().getProperty(ENABLED, Boolean.class, true);
        if (context.getBeanFactory() instanceof DefaultListableBeanFactory beans
                && ClassUtils.isPresent(
                        "org.springframework.r2dbc.connection.R2dbcTransactionManager", context.getClassLoader())) {
            SafeManagers.install(beans, enabled);
        }
        context.getBeanFactory().addBeanPostProcessor(new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                boolean applies = Lender.isR2dbcPool(bean)
                        && ((ConnectionFactory) bean).getMetadata() instanceof DriverMetadata
                        && enabled.getAsBoolean();
                return applies ? Pools.safe(bean) : bean;
            }
        });
    }

    /** It is a class of its own so that it is loaded only where r2dbc-pool is present. */
    private static final class Pools {
        static Object safe(Object pool) {
            return SluicePool.of((ConnectionPool) pool);
        }
    }
}
