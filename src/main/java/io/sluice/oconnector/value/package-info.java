/** How o-Connector writes fields and single values. */
@NullMarked
package io.sluice.oconnector.value;

import org.jspecify.annotations.NullMarked;
