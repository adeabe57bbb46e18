package io.sluice.sample

import io.sluice.SluiceClient
import io.sluice.bridge.Bridge
import io.sluice.kotlin.coroutines
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.runBlocking

data class Order(val id: Long, val customerName: String, val note: String?)

/** Writes a flow in one transaction, copies it to a second table, and leaves an endless query early. */
suspend fun tour(url: String): List<String> {
    val db = SluiceClient.connect(url).coroutines()
    db.sql("create table orders (id bigint primary key, customer_name varchar(40), note varchar(40))").update()
    db.sql("create table archive as select * from orders").update()

    val orders = (1L..10_000).asFlow().map { Order(it, "customer $it", null) }
    val written = db.transaction { sql("insert into orders values (:id, :customerName, :note)").updateEach(orders) }

    val stored = db.sql("select * from orders").flow<Order>()
    val copied = db.sql("insert into archive values (:id, :customerName, :note)").updateEach(stored)
    val last = db.sql("select * from archive where id = :id", "id" to copied).one<Order>()

    val first = db.sql("select x from system_range(1, 1000000000000)").flow<Long>().take(3).toList()
    return listOf("Wrote $written orders", "The last one copied is $last", "Took $first and cancelled the rest")
}

fun main() = Bridge.start().use { bridge -> runBlocking { tour(bridge.nativeUrl()).forEach(::println) } }
