package io.sluice.sample

import io.sluice.bridge.Bridge
import kotlinx.coroutines.runBlocking
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test

class OrdersTest {
    @Test
    fun theTourWritesCopiesAndCancels() {
        val expected = listOf(
            "Wrote 10000 orders",
            "The last one copied is Order(id=10000, customerName=customer 10000, note=null)",
            "Took [1, 2, 3] and cancelled the rest",
        )

        assertEquals(expected, Bridge.start().use { runBlocking { tour(it.url()) } })
    }
}
