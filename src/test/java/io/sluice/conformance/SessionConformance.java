package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Row;
import io.sluice.conformance.Subject.Feature;
import io.sluice.testing.Databases;
import io.sluice.testing.Logs;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The session is the user's. */
public interface SessionConformance extends OnSubject {
    @Test
    default void thePrintedUrlNamesTheDialect() {
        assertThat(db().url()).endsWith("?sqlDialect=" + db().dialect());
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTC", "-03:00", "by SQL"})
    default void anInstantReadBackEqualsTheOneWritten(String zone) {
        assumeTrue(zone.equals("UTC") || db().has(Feature.SESSION_ZONE));
        Connection connection = connect(db().url() + (zone.equals("by SQL") ? "" : "&timeZone=" + zone));
        if (zone.equals("by SQL")) {
            update(connection, db().setZone());
        }
        String table = db().newTable("id int, zoned " + db().instant() + ", plain " + db().timestamp());
        // In the tests' own zone this hour comes twice.
        Instant instant = Instant.parse("2024-11-03T04:15:00.123456Z");
        update(connection, "insert into " + table + " values (1, :a, :a)", instant.atOffset(ZoneOffset.ofHours(9)));
        Row row = row(
                connection,
                "select zoned, plain from " + table + " where zoned = ?",
                instant.atOffset(ZoneOffset.ofHours(9)));
        assertThat(row.get(0, Instant.class)).isEqualTo(instant);
        assertThat(row(open(), "select zoned from " + table).get(0, Instant.class))
                .isEqualTo(instant);
        if (db().has(Feature.SESSION_ZONE)) {
            assertThat(row.get(1, Instant.class)).isEqualTo(instant);
            assertThat(row.get(1, LocalDateTime.class))
                    .isEqualTo(LocalDateTime.ofInstant(instant, ZoneId.of(zone.replace("by SQL", "+05:00"))));
        }
    }

    @Test
    default void theSchemaTakesEffectOrDrawsOneWarning() {
        String schema = Databases.uniqueName().toUpperCase(Locale.ROOT);
        Logs logs = Logs.of("io.sluice.configuration");
        if (db().has(Feature.SCHEMAS)) {
            db().straight("create schema " + schema);
            db().straight("create table " + schema + ".mine (id int)");
        }
        ConnectionFactory factory = ConnectionFactories.get(db().url() + "&schema=" + schema);
        connect(factory);
        if (db().has(Feature.SCHEMAS)) {
            insert(connect(factory), "mine", 1);
            assertThat(db().committed(schema + ".mine")).containsExactly(1);
            assertThat(logs.lines()).isEmpty();
        } else {
            connect(factory);
            assertThat(logs.lines()).singleElement().asString().contains("option schema has no effect");
        }
    }

    @Test
    default void aSettingTakesEffectOrDrawsAWarning() {
        Logs logs = Logs.of("io.sluice.configuration");
        List<String> setting = db().setting();
        if (setting.isEmpty()) {
            connect(db().url() + "&options=a=1");
            assertThat(logs.lines()).singleElement().asString().contains("option options has no effect");
        } else {
            assertThat(row(connect(db().url() + "&options=" + setting.get(0) + "=" + setting.get(1)), setting.get(2))
                            .get(0, String.class))
                    .isEqualTo(setting.get(1));
            assertFails(ConnectionFactories.get(db().url() + "&options=no_such_setting=1")
                            .create())
                    .message()
                    .containsIgnoringCase("no_such_setting");
        }
    }

    @Test
    default void aLockWaitEndsWithATimeout() {
        db().assume(Feature.ROW_LOCKS);
        String table = db().newTable("id int primary key, n int");
        Connection holder = open();
        insert(holder, table, 1);
        done(holder.beginTransaction());
        update(holder, "update " + table + " set n = 1");
        assertThat(failureOf(connect(db().url() + "&lockWaitTimeout=50ms"), "update " + table + " set n = 2"))
                .isInstanceOf(R2dbcTimeoutException.class);
    }

    @Test
    default void aRepeatedQueryFollowsItsTable() {
        String table = db().newTable();
        Connection connection = open();
        insert(connection, table, 1);
        all(rows(connection, "select * from " + table).repeat(7));
        db().straight("alter table " + table + " add note varchar(9) default 'new'");
        assertThat(row(connection, "select * from " + table).get("note")).isEqualTo("new");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
    int          | varchar(9)   | '007'      | 007
    int          | bigint       | 5000000000 | 5000000000
    numeric(9,0) | numeric(9,2) | 7.75       | 7.75
    """)
    default void aRepeatedQueryFollowsItsColumnsType(String oldType, String newType, String value, String expected) {
        String table = db().newTable("id int, v " + oldType);
        String query = "select v from " + table + " where id = ?";
        Connection connection = open();
        db().straight("insert into " + table + " values (1, 7)");
        all(rows(connection, query, 1).repeat(7));
        db().straight("alter table " + table + " drop column v");
        db().straight("alter table " + table + " add column v " + newType);
        db().straight("update " + table + " set v = " + value);
        assertThat(row(connection, query, 1).get(0)).hasToString(expected);
    }
}
