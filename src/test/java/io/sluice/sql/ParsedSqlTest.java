package io.sluice.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.sluice.config.SqlDialect;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ParsedSqlTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "select ':x', to_char(d, 'HH24:MI'), \"a:b\", 'it''s ?' from t",
                "select q'[it's :x]', nq'!:y!' from t",
                "select 1 -- :x",
                "select /* :x */ 1",
                "begin a := 1; b:=2; end;",
                "create or replace trigger t before insert on x for each row begin :new.id := :old.id; end;",
                "select * from V$SESSION, T$1",
                "select x::int, $$ :x $$, $tag$ :x $tag$, E'\\' :x'",
                "select a[1:2], a[i:j] from t"
            })
    void findsNoMarkerAndChangesNothing(String text) {
        ParsedSql sql = ParsedSql.parse(text, Syntax.ASSUMED_ORACLE);

        assertThat(sql.names()).isEmpty();
        assertThat(sql.render(slot -> "!", "?")).isEqualTo(text);
        assertThat(sql.outline().statements()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            select /* it's */ :a, :b, :a | select /* it's */ <a>, <b>, <a>
            select ?, ? from t where j ?? 'k' | select <1>, <2> from t where j ? 'k'
            select $2, $1::int | select <2>, <1>::int
            select :2,:1 | select <2>,<1>
            select /* /* :x */ :y */ :P0_name | select /* /* :x */ :y */ <P0_name>
            """)
    void findsEveryStyleOfMarker(String text, String expected) {
        ParsedSql sql = ParsedSql.parse(text, Syntax.POSTGRESQL);

        assertThat(sql.render(slot -> "<" + sql.names().get(slot) + ">", "?")).isEqualTo(expected);
    }

    @Test
    void aMarkersNameMayBeInAnyScript() {
        assertThat(ParsedSql.parse("select :नाम, :cafe\u0301, :𠮷田", Syntax.STANDARD)
                        .names())
                .containsExactly("नाम", "cafe\u0301", "𠮷田");
    }

    @Test
    void numberedMarkersAreBoundByTheirNumber() {
        ParsedSql sql = ParsedSql.parse("select $2, $1", Syntax.STANDARD);

        assertThat(sql.names().get(sql.slot(0))).isEqualTo("1");
    }

    @Test
    void aLongListKeepsEveryMarker() {
        assertThat(ParsedSql.parse("select 1 in (" + "?,".repeat(69_999) + "?)", Syntax.ORACLE)
                        .occurrences())
                .hasSize(70_000)
                .endsWith(69_999);
    }

    @Test
    void mixedStylesAreRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ParsedSql.parse("select ?, :a", Syntax.ORACLE))
                .withMessageContaining("mixes");
    }

    @Test
    void aLoggedStatementHasNoValues() {
        assertThat(SqlText.withoutValues("select 'a', 12 /* b */\nfrom t where c = :c", Syntax.ORACLE))
                .isEqualTo("select ?, ? from t where c = :c");
        assertThat(SqlText.withoutValues("alter user u identified by hunter2", Syntax.ORACLE))
                .doesNotContain("hunter2");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
    MARIADB    | select 'it\\'s :x', "\\":x", `:x`, :a # :x             | a
    MARIADB    | select 1--:a                                          | a
    MARIADB    | begin not atomic l:loop set @v:=:a; end loop; end     | a
    SQLITE     | select [:x], 'a\\', ?2, @b, $c, :d                     | 2 b c d
    DUCKDB     | select {k:v, 'j':w}, $t$ $x $t$, $name                | name
    POSTGRESQL | prepare p as select $1; select :a                     | a
    """)
    void eachDatabaseHasItsOwnQuotes(SqlDialect dialect, String text, String names) {
        assertThat(ParsedSql.parse(text, Syntax.of(dialect)).names()).containsExactly(names.split(" ", -1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
    MARIADB    | create definer = a@b procedure p() begin if a then b; end if; repeat c; until d end repeat; end
    MARIADB    | create trigger t before insert on a for each row if new.end then set new.b = 1; end if
    MARIADB    | begin not atomic declare i int; begin select case when i then 1 end; end; end
    MARIADB    | create function f() returns int return 1
    MARIADB    | /*!50003 create trigger t before insert on a for each row begin b; end */
    SQLITE     | create temp trigger t after insert on a begin select case when 1 then 2 end; delete from b; end
    POSTGRESQL | create function f() returns int begin atomic select 1; select 2; end
    POSTGRESQL | create procedure p() begin atomic end
    POSTGRESQL | create rule r as on insert to a do (select 1; select 2)
    H2         | create trigger t before insert on a call 'b'
    """)
    void aScriptGoesOnAfterABody(SqlDialect dialect, String body) {
        assertThat(Outline.of("begin work;" + body + ";" + body + ";commit", Syntax.of(dialect))
                        .statements())
                .containsExactly("begin work", body, body, "commit");
    }

    @Test
    void theRulesKeepTheirBitsOnTheWire() {
        assertThat(Stream.of(Syntax.ORACLE, Syntax.H2, Syntax.POSTGRESQL, Syntax.MYSQL, Syntax.SQLITE)
                        .map(Syntax::bits))
                .containsExactly(0x209, 0x805F, 0x33, 0x7C41, 0x380C1);
    }
}
