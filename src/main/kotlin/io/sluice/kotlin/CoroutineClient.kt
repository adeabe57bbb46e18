package io.sluice.kotlin

import io.r2dbc.spi.TransactionDefinition
import io.sluice.SluiceClient
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.reactor.awaitSingle
import kotlinx.coroutines.reactor.mono
import reactor.core.publisher.Mono
import reactor.util.retry.Retry

/** This client, with `suspend` functions and `Flow` in place of `Mono` and `Flux`. */
fun SluiceClient.coroutines(): CoroutineClient = CoroutineClient(this)

/** Runs SQL from coroutines. Cancelling a coroutine cancels its statement, and rolls back its transaction. */
class CoroutineClient internal constructor(private val client: SluiceClient) : AutoCloseable {
    /** A statement, with values for its named markers. */
    fun sql(sql: String, vararg values: Pair<String, Any?>): CoroutineSql =
        CoroutineSql(values.fold(client.sql(sql)) { statement, (name, value) -> statement.bind(name, value) })

    /** Commits once [work] returns, and rolls back if it throws. Inside another transaction it uses a savepoint. */
    suspend fun <T> transaction(definition: TransactionDefinition? = null, work: suspend CoroutineClient.() -> T): T {
        val step = stepOf(work)
        val committed = if (definition == null) client.transaction(step) else client.transaction(definition, step)
        return committed.awaitSingle().single()
    }

    /** A transaction that runs again as [retry] decides. That sees only failures which are known to have rolled back. */
    suspend fun <T> transaction(
        retry: Retry,
        definition: TransactionDefinition? = null,
        work: suspend CoroutineClient.() -> T,
    ): T {
        val step = stepOf(work)
        val committed = if (definition ==
            null
        ) {
            client.transaction(retry, step)
        } else {
            client.transaction(definition, retry, step)
        }
        return committed.awaitSingle().single()
    }

    /** Runs a script's statements in order, and returns the number of rows that they changed. */
    suspend fun script(script: String): Long = client.script(script).awaitSingle()

    private suspend fun <T> stepOf(work: suspend CoroutineClient.() -> T): (SluiceClient) -> Mono<List<T>> {
        val context = currentCoroutineContext().minusKey(Job)
        // A Mono cannot carry null, and a list can.
        return { inside -> mono(context) { listOf(CoroutineClient(inside).work()) } }
    }

    /** Closes the client that this one was made from. */
    override fun close() = client.close()
}
