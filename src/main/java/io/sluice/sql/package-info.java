/** Internal: one lexer that finds bind markers and tells what a statement does, for the drivers and the bridge. */
@NullMarked
package io.sluice.sql;

import org.jspecify.annotations.NullMarked;
