/** Public API: how an application's own types reach the database. */
@NullMarked
package io.sluice.codec;

import org.jspecify.annotations.NullMarked;
