package io.sluice.spring;

import io.sluice.protocol.DriverMetadata;
import io.sluice.spring.api.SluiceTransactionManager;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.DependencyDescriptor;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ContextAnnotationAutowireCandidateResolver;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionManager;
import org.springframework.transaction.interceptor.TransactionAspectSupport;
import org.springframework.transaction.reactive.TransactionalOperator;

/**
 * Puts {@link SluiceTransactionManager} between an application and each of its transaction managers whose driver is Sluice. The
 * manager's bean stays as it is, since the application may ask for it by its class, and the wrapper cannot be a subclass. So the wrapper
 * is added wherever the bean is asked for by its interface.
 */
final class SafeManagers implements BeanPostProcessor {
    private static final String WRAPPER_BEAN = "sluiceTransactionManager";

    private final DefaultListableBeanFactory beans;
    private final BooleanSupplier enabled;

    private SafeManagers(DefaultListableBeanFactory beans, BooleanSupplier enabled) {
        this.beans = beans;
        this.enabled = enabled;
    }

    static void install(DefaultListableBeanFactory beans, BooleanSupplier enabled) {
        SafeManagers managers = new SafeManagers(beans, enabled);
        beans.addBeanPostProcessor(managers);
        // An application's own resolver is left in place.
        if (beans.getAutowireCandidateResolver().getClass() == ContextAnnotationAutowireCandidateResolver.class) {
            beans.setAutowireCandidateResolver(managers.new Injection());
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof TransactionAspectSupport annotations) {
            annotations.setBeanFactory(new AnnotationLookups());
            TransactionManager configured = annotations.getTransactionManager();
            if (configured != null) {
                annotations.setTransactionManager(safe(configured, TransactionManager.class));
            }
        } else if (isSluices(bean) && isOnlyManager(name)) {
            RootBeanDefinition wrapper = new RootBeanDefinition(
                    SluiceTransactionManager.class,
                    () -> SluiceTransactionManager.of((ReactiveTransactionManager) bean));
            wrapper.setPrimary(true);
            // The application's post-processors have seen the manager itself.
            wrapper.setSynthetic(true);
            beans.registerBeanDefinition(WRAPPER_BEAN, wrapper);
        }
        return bean instanceof TransactionalOperator operator ? safe(operator) : bean;
    }

    /** A configuration class may have built it on a direct call of the manager's {@code @Bean} method. */
    private TransactionalOperator safe(TransactionalOperator operator) {
        DirectFieldAccessor fields = new DirectFieldAccessor(operator);
        return operator.getClass().getPackage().equals(TransactionalOperator.class.getPackage())
                        && fields.isReadableProperty("transactionManager")
                        && fields.getPropertyValue("transactionManager") instanceof ReactiveTransactionManager manager
                        && isSluices(manager)
                        && fields.getPropertyValue("transactionDefinition") instanceof TransactionDefinition definition
                ? TransactionalOperator.create(SluiceTransactionManager.of(manager), definition)
                : operator;
    }

    /** {@code getBean} has no hook, so only a primary bean can answer it. Beside other managers, that would change which one it gives. */
    private boolean isOnlyManager(String name) {
        return List.of(beans.getBeanNamesForType(TransactionManager.class, true, false))
                        .equals(List.of(name))
                && !(beans.containsBeanDefinition(name)
                        && beans.getBeanDefinition(name).isPrimary());
    }

    private <T> T safe(T bean, Class<T> wanted) {
        return wanted.isAssignableFrom(SluiceTransactionManager.class) && isSluices(bean)
                ? wanted.cast(SluiceTransactionManager.of((ReactiveTransactionManager) bean))
                : bean;
    }

    private boolean isSluices(Object bean) {
        try {
            return bean instanceof R2dbcTransactionManager manager
                    && manager.getConnectionFactory() != null
                    && manager.getConnectionFactory().getMetadata() instanceof DriverMetadata
                    && enabled.getAsBoolean();
        } catch (RuntimeException routesByTenant) {
            // Such a factory may lead to Sluice, and the wrapper does no harm to another driver.
            return enabled.getAsBoolean();
        }
    }

    /** The beans as {@code @Transactional} finds them. */
    private final class AnnotationLookups extends DefaultListableBeanFactory {
        private static final long serialVersionUID = 1;

        AnnotationLookups() {
            super(beans);
        }

        @Override
        public <T> T getBean(Class<T> type) {
            return safe(beans.getBean(type), type);
        }

        @Override
        public <T> T getBean(String name, Class<T> type) {
            return safe(beans.getBean(name, type), type);
        }
    }

    /** The beans as a constructor, a field or a {@code @Bean} method is given them. */
    private final class Injection extends ContextAnnotationAutowireCandidateResolver {
        @Override
        public @Nullable Object getLazyResolutionProxyIfNecessary(DependencyDescriptor wanted, @Nullable String user) {
            Object lazy = super.getLazyResolutionProxyIfNecessary(wanted, user);
            if (lazy != null || wanted.getDependencyType() != ReactiveTransactionManager.class) {
                return lazy;
            }
            Set<String> used = new HashSet<>();
            Object manager = beans.doResolveDependency(wanted, user, used, null);
            if (user != null) {
                used.forEach(name -> beans.registerDependentBean(name, user));
            }
            return manager instanceof ReactiveTransactionManager found
                    ? safe(found, ReactiveTransactionManager.class)
                    : null;
        }
    }
}
