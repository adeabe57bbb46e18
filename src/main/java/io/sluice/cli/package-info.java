/** Internal: the command line. Its commands and flags are public; its classes are not. */
@NullMarked
package io.sluice.cli;

import org.jspecify.annotations.NullMarked;
