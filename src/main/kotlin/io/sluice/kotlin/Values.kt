package io.sluice.kotlin

import io.r2dbc.spi.Readable
import io.sluice.client.mapping.KotlinClasses

/** The value of the column with this name. NULL is an error unless [T] is nullable. */
inline fun <reified T> Readable.value(name: String): T = nullChecked(read(T::class.java) { get(name, it) }, name)

/** The value of the column at this index. NULL is an error unless [T] is nullable. */
inline fun <reified T> Readable.value(index: Int): T = nullChecked(read(T::class.java) { get(index, it) }, index)

/** A value class is read as what is inside it, unless the driver has a codec for it. */
@PublishedApi
internal fun read(type: Class<*>, get: (Class<*>) -> Any?): Any? = try {
    get(type)
} catch (unknown: IllegalArgumentException) {
    val inside = KotlinClasses.underlying(type)
    if (inside == type) throw unknown else KotlinClasses.box(type, get(inside))
}

@PublishedApi
internal inline fun <reified T> nullChecked(value: Any?, column: Any): T {
    require(value != null || null is T) { "Column $column is NULL: read it as ${T::class.simpleName}?" }
    return value as T
}
