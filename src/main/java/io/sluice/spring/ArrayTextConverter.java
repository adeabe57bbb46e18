package io.sluice.spring;

import static java.util.Objects.requireNonNull;

import io.sluice.value.ArrayLiteral;
import io.sluice.value.PostgresText;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.convert.ConversionService;
import org.springframework.core.convert.TypeDescriptor;
import org.springframework.core.convert.converter.GenericConverter;
import org.springframework.core.convert.support.DefaultConversionService;
import org.springframework.data.convert.ReadingConverter;

/**
 * Without native types, PostgreSQL's arrays arrive as text by default. Spring Data reads only defaults, and would split that text at
 * every comma.
 */
@ReadingConverter
final class ArrayTextConverter implements GenericConverter {
    private final ConversionService spring = DefaultConversionService.getSharedInstance();

    @Override
    public Set<ConvertiblePair> getConvertibleTypes() {
        return Set.of(
                new ConvertiblePair(String.class, Collection.class),
                new ConvertiblePair(String.class, Object[].class),
                new ConvertiblePair(String.class, int[].class),
                new ConvertiblePair(String.class, long[].class),
                new ConvertiblePair(String.class, double[].class));
    }

    @Override
    public @Nullable Object convert(@Nullable Object source, TypeDescriptor sourceType, TypeDescriptor targetType) {
        TypeDescriptor innermost = targetType;
        while ((innermost.isArray() || innermost.isCollection())
                && innermost.getType() != byte[].class
                && innermost.getElementTypeDescriptor() != null) {
            innermost = requireNonNull(innermost.getElementTypeDescriptor());
        }
        Class<?> element = innermost.getType() == byte[].class ? ByteBuffer.class : innermost.getObjectType();
        Object value = source instanceof String text && text.matches("(?s)(\\[[-\\d:\\[\\]]+=)?\\{.*}")
                ? ArrayLiteral.parse(text, item -> PostgresText.parse(item, element))
                : source;
        return spring.convert(value, TypeDescriptor.forObject(value), targetType);
    }
}
