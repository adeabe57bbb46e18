package io.sluice.kotlin

import io.r2dbc.spi.Row
import io.sluice.Sql
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.reactive.asFlow
import kotlinx.coroutines.reactor.asFlux
import kotlinx.coroutines.reactor.awaitSingle
import kotlinx.coroutines.reactor.awaitSingleOrNull
import kotlin.time.Duration
import kotlin.time.toJavaDuration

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

    /** The statement with the number of rows to fetch at a time. */
    fun fetchSize(rows: Int): CoroutineSql = CoroutineSql(sql.fetchSize(rows))

    /** The statement with its own timeout, in place of `statementTimeout`. */
    fun timeout(timeout: Duration): CoroutineSql = CoroutineSql(sql.timeout(timeout.toJavaDuration()))

    /** What [transform] makes of each row. It may return null. */
    fun <T> map(transform: (Row) -> T): Flow<T> = sql.map { listOf(transform(it)) }.asFlow().map { it.single() }

    /** The rows, which are fetched as fast as they are collected. */
    fun rows(): Flow<Row> = sql.rows().asFlow()

    /** The rows as [type]. */
    fun <T : Any> flow(type: Class<T>): Flow<T> = sql.`as`(type).asFlow()

    /** The rows as [T]. */
    inline fun <reified T : Any> flow(): Flow<T> = flow(T::class.java)

    /** The only row as [type], or null if there is none or its only column is NULL. A second row is an error. */
    suspend fun <T : Any> oneOrNull(type: Class<T>): T? = sql.asOptional(type)
        .reduce { _, _ -> error("The statement returned more than one row; use firstOrNull if that is expected") }
        .awaitSingleOrNull()
        ?.orElse(null)

    /** The only row as [type]. None, a second, or a NULL is an error. */
    suspend fun <T : Any> one(type: Class<T>): T = sql.one(type).awaitSingleOrNull()
        ?: throw NoSuchElementException("The statement returned no row; use oneOrNull if that may be")

    /** The only row as [T], or null. A second row is an error. */
    suspend inline fun <reified T : Any> oneOrNull(): T? = oneOrNull(T::class.java)

    /** The only row as [T]. None, or a second, is an error. */
    suspend inline fun <reified T : Any> one(): T = one(T::class.java)

    /** The first row as [type], or null. The rest are cancelled. */
    suspend fun <T : Any> firstOrNull(type: Class<T>): T? =
        sql.asOptional(type).next().awaitSingleOrNull()?.orElse(null)

    /** The first row as [T], or null. The rest are cancelled. */
    suspend inline fun <reified T : Any> firstOrNull(): T? = firstOrNull(T::class.java)

    /** Runs the statement, and returns the number of rows that it changed. */
    suspend fun update(): Long = sql.update().awaitSingle()

    /** Runs the statement for each item, bound as by [bindAll], and returns the number of rows changed. */
    suspend fun updateEach(items: Flow<Any>, batchSize: Int = 1000): Long =
        sql.updateEach(items.asFlux(), batchSize).awaitSingle()

    /** Runs the statement for each item, and gives the generated values as [type], in the order of the items. */
    fun <T : Any> keysOfEach(items: Flow<Any>, type: Class<T>, batchSize: Int = 1000): Flow<T> =
        sql.updateEach(items.asFlux(), batchSize, type).asFlow()

    /** Runs the statement for each item, and gives the generated values as [T], in the order of the items. */
    inline fun <reified T : Any> keysOfEach(items: Flow<Any>, batchSize: Int = 1000): Flow<T> =
        keysOfEach(items, T::class.java, batchSize)
}
