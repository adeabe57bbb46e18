package io.sluice.codec;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Type;
import java.time.Duration;
import java.time.Period;

/** SQL types that {@link R2dbcType} lacks, for {@code Parameters.in}, {@code out} and {@code inOut}. */
public enum SluiceType implements Type {
    /** JSON text, which the database parses. */
    JSON(String.class),
    /** An interval of days and time. */
    INTERVAL_DAY_TO_SECOND(Duration.class),
    /** An interval of years and months. */
    INTERVAL_YEAR_TO_MONTH(Period.class),
    /** A cursor that a procedure returns. It is read as a {@link Result}. */
    REF_CURSOR(Result.class);

    private final Class<?> javaType;

    SluiceType(Class<?> javaType) {
        this.javaType = javaType;
    }

    @Override
    public Class<?> getJavaType() {
        return javaType;
    }

    @Override
    public String getName() {
        return name();
    }
}
