package io.sluice.kotlin

import io.r2dbc.spi.Readable

/** The value of the column with this name. NULL is an error unless [T] is nullable. */
inline fun <reified T> Readable.value(name: String): T = nullChecked(get(name, T::class.java), name)

/** The value of the column at this index. NULL is an error unless [T] is nullable. */
inline fun <reified T> Readable.value(index: Int): T = nullChecked(get(index, T::class.java), index)

@PublishedApi
internal inline fun <reified T> nullChecked(value: Any?, column: Any): T {
    require(value != null || null is T) { "Column $column is NULL: read it as ${T::class.simpleName}?" }
    return value as T
}
