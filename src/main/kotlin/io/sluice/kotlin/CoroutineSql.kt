package io.sluice.kotlin

import io.r2dbc.spi.Row
import io.sluice.Sql
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.reactive.asFlow
import kotlinx.coroutines.reactor.asFlux
import kotlinx.coroutines.reactor.awaitSingle
import kotlinx.coroutines.reactor.awaitSingleOrNull

/** A statement and its values. A row becomes a data class or a record by its names, or else its only column. */
class CoroutineSql internal constructor(private val sql: Sql) {
    /** The statement with a value for a named marker: null, a collection for `IN (:ids)`, or any other. */
    fun bind(name: String, value: Any?): CoroutineSql = CoroutineSql(sql.bind(name, value))

    /** The statement with a value for the marker at an index. The first is 0. */
    fun bind(index: Int, value: Any?): CoroutineSql = CoroutineSql(sql.bind(index, value))

    /** The statement with the values of a data class, record or map, by name, or of a list, in order. */
    fun bindAll(source: Any): CoroutineSql = CoroutineSql(sql.bindAll(source))

    /** The statement with generated values as its rows. */
    fun returning(vararg columns: String): CoroutineSql = CoroutineSql(sql.returning(*columns))

    /** The rows, which are fetched as fast as they are collected. */
    fun rows(): Flow<Row> = sql.rows().asFlow()

    /** The rows as [type]. */
    fun <T : Any> flow(type: Class<T>): Flow<T> = sql.`as`(type).asFlow()

    /** The rows as [T]. */
    inline fun <reified T : Any> flow(): Flow<T> = flow(T::class.java)

    /** The only row as [type], or null. A second row is an error. */
    suspend fun <T : Any> oneOrNull(type: Class<T>): T? = sql.one(type).awaitSingleOrNull()

    /** The only row as [T], or null. A second row is an error. */
    suspend inline fun <reified T : Any> oneOrNull(): T? = oneOrNull(T::class.java)

    /** The only row as [T]. None, or a second, is an error. */
    suspend inline fun <reified T : Any> one(): T =
        oneOrNull<T>() ?: throw NoSuchElementException("The statement returned no row; use oneOrNull if that may be")

    /** The first row as [type], or null. The rest are cancelled. */
    suspend fun <T : Any> firstOrNull(type: Class<T>): T? = sql.first(type).awaitSingleOrNull()

    /** The first row as [T], or null. The rest are cancelled. */
    suspend inline fun <reified T : Any> firstOrNull(): T? = firstOrNull(T::class.java)

    /** Runs the statement, and returns the number of rows that it changed. */
    suspend fun update(): Long = sql.update().awaitSingle()

    /** Runs the statement for each item, bound as by [bindAll], and returns the number of rows changed. */
    suspend fun updateEach(items: Flow<Any>, batchSize: Int = 1000): Long =
        sql.updateEach(items.asFlux(), batchSize).awaitSingle()
}
