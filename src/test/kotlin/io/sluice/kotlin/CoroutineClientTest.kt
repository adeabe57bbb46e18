package io.sluice.kotlin

import io.sluice.SluiceClient
import io.sluice.testing.Backend
import io.sluice.testing.Databases
import io.sluice.testing.Queries
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource

class CoroutineClientTest {
    private fun client(backend: Backend) =
        SluiceClient.connect(backend.url().replace("r2dbc:", "r2dbc:pool:") + "&initialSize=1&maxSize=1")
            .coroutines()

    data class Person(val id: Long, val firstName: String, val nickname: String?) {
        val greeting = "Hello, $firstName"
    }

    @Test
    fun manual(): Unit = runBlocking {
        val db = client(Backend.H2)
        db.sql("create local temporary table people (id bigint, first_name varchar(99), nickname varchar(99))").update()
        val everyone = listOf(Person(1, "Ann", null), Person(2, "Robert", "Bob")).asFlow()

        db.sql("insert into people values (:id, :firstName, :nickname)").updateEach(everyone)
        val people = db.sql("select * from people where id in (:ids)", "ids" to listOf(1, 2)).flow<Person>()
        val nickname = db.sql("select * from people").rows().first().value<String?>("nickname")
        val left = db.transaction {
            sql("delete from people where id = :id", "id" to 2).update()
            sql("select count(*) from people").one<Long>()
        }

        assertThat(people.toList().map { it.greeting }).containsExactly("Hello, Ann")
        assertThat(nickname).isNull()
        assertThat(left).isOne()
    }

    @Test
    fun nullsAndMissingColumnsAreNamed(): Unit = runBlocking {
        val db = client(Backend.H2)
        val nameless = db.sql("select 1 id, null first_name, null nickname")

        assertThat(runCatching { nameless.rows().first().value<String>("first_name") }.exceptionOrNull())
            .hasMessageContaining("first_name is NULL")
        assertThat(runCatching { nameless.one<Person>() }.exceptionOrNull()).hasMessageContaining("firstName")
        assertThat(runCatching { db.sql("select 1 id").one<Person>() }.exceptionOrNull())
            .hasMessageContaining("first_name")
        assertThat(db.transaction { sql("select 1 where 1 = 0").firstOrNull<Int>() }).isNull()
    }

    @ParameterizedTest
    @EnumSource
    fun leavingAFlowStopsItsRows(backend: Backend): Unit = runBlocking {
        val db = client(backend)

        assertThat(db.sql(backend.manyNumbers()).rows().map { it.value<Int>(0) }.take(2).toList()).containsExactly(1, 2)
        assertThat(db.sql(backend.echo(), "token" to 7L).one<Long>()).isEqualTo(7)
    }

    @Test
    fun cancellingACoroutineStopsItsStatementAndRollsBack(): Unit = runBlocking {
        val db = client(Backend.POSTGRES)
        val table = Databases.uniqueName()
        db.sql("create table $table (id int)").update()
        val job = launch(Dispatchers.Default) {
            db.transaction {
                sql("insert into $table values (1)").update()
                sql(Backend.POSTGRES.endless(table)).one<Int>()
            }
        }
        Queries.eventually { assertThat(Backend.POSTGRES.isRunning(table)).isTrue() }

        job.cancelAndJoin()

        assertThat(db.sql("select count(*) from $table").one<Int>()).isZero()
        assertThat(Backend.POSTGRES.isRunning(table)).isFalse()
    }
}
