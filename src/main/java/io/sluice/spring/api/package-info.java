/** What a Spring application without Spring Boot sets up by itself. */
@NullMarked
package io.sluice.spring.api;

import org.jspecify.annotations.NullMarked;
