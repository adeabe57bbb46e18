package io.sluice.kotlin

import io.r2dbc.spi.TransactionDefinition
import io.sluice.SluiceClient
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.reactor.awaitSingle
import kotlinx.coroutines.reactor.mono

/** This client, with `suspend` functions and `Flow` in place of `Mono` and `Flux`. */
fun SluiceClient.coroutines(): CoroutineClient = CoroutineClient(this)

/** Runs SQL from coroutines. Cancelling a coroutine cancels its statement, and rolls back its transaction. */
class CoroutineClient internal constructor(private val client: SluiceClient) : AutoCloseable {
    /** A statement, with values for its named markers. */
    fun sql(sql: String, vararg values: Pair<String, Any?>): CoroutineSql =
        CoroutineSql(values.fold(client.sql(sql)) { statement, (name, value) -> statement.bind(name, value) })

    /** Commits once [work] returns, and rolls back if it throws. Inside another transaction it uses a savepoint. */
    suspend fun <T> transaction(definition: TransactionDefinition? = null, work: suspend CoroutineClient.() -> T): T {
        val context = currentCoroutineContext().minusKey(Job)
        // A Mono cannot carry null, and a list can.
        val step = { inside: SluiceClient -> mono(context) { listOf(CoroutineClient(inside).work()) } }
        val committed = if (definition == null) client.transaction(step) else client.transaction(definition, step)
        return committed.awaitSingle().single()
    }

    /** Closes the client that this one was made from. */
    override fun close() = client.close()
}
