/** o-Connector's column headers, rows and blocks of rows. */
@NullMarked
package io.sluice.oconnector.row;

import org.jspecify.annotations.NullMarked;
