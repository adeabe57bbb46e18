package io.sluice.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.sluice.config.SqlDialect;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptReaderTest {
    private static List<String> statements(String script, Syntax syntax) {
        return ScriptReader.allOf(script, syntax, line -> line + ": ").stream()
                .map(ScriptStatement::sql)
                .toList();
    }

    @Test
    void aScriptIsSplitOutsideItsBlocks() {
        assertThat(statements(
                        "select ';' from a; -- one\nbegin x; y; end;\n/\nselect 4\n/ 2 from b\n/\n-- end",
                        Syntax.ORACLE))
                .containsExactly("select ';' from a", "-- one\nbegin x; y; end;", "select 4\n/ 2 from b");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "begin :o := :i + 100; end;",
                "begin \"APP\".\"P\"(:a); end;",
                "begin work; end;",
                "begin read(:a); transaction.stop; end;",
                "<<outer>> begin null; end outer;",
                "<<commit>> <<\"b\">> declare n number; begin null; end;",
                "declare \"n\" number; begin null; end;",
                "begin\n  loop\n    x;\n    exit;\n  end loop;\n  prompt;\n  execute immediate 'x';\n  set role all;\n clear;\nend;",
                "begin x('\n/\n'); end;",
                "begin $if $$debug $then null; $end p(:a); end;",
                "with function f return number is begin return 1; end; select f from dual",
                "with procedure p is begin delete from t; end; function f return number is begin p; return 1; end; select f from dual",
                "insert /*+ with_plsql */ into t with function f return number is begin return 1; end; select f from dual",
                "create view v as with function f return number is begin return 1; end; select f x from dual",
                "create or replace editionable package p as x number; procedure q; end;",
                "create type t as object (a number);",
                "create or replace and compile noforce java source named j as class J { int a; // it's a field\n }",
                "create mle module m language javascript as export function f() { a(); return /'/; }"
            })
    void plSqlArrivesWhole(String program) {
        for (Syntax syntax : List.of(Syntax.ORACLE, Syntax.ASSUMED_ORACLE)) {
            Outline alone = Outline.of(program, syntax);

            assertThat(alone.statements()).containsExactly(program);
            assertThat(alone.control()).isEqualTo(Outline.Control.NONE);
            assertThat(Outline.of(program + "\n/\n", syntax).statements()).containsExactly(program + "\n");
            assertThat(statements("commit;\n" + program + "\r\n /\r\n" + program + "\n/\ncommit;", syntax))
                    .containsExactly("commit", program, program, "commit");
        }
    }

    @Test
    void aQueryWithAFunctionIsAQueryAndLosesItsLastSemicolon() {
        String query = "with function f return number is begin update t set a = 1; return 1; end; select f from dual";
        Outline outline = Outline.of(query + ";", Syntax.ORACLE);

        assertThat(outline.statements()).containsExactly(query);
        assertThat(outline.isDataChange()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "alter database begin backup",
                "with function as (select 1 a from dual) select a from function",
                "begin"
            })
    void whatOnlyLooksLikeAProgramEndsAtItsSemicolon(String statement) {
        assertThat(statements(statement + "; commit;", Syntax.ORACLE)).containsExactly(statement, "commit");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SET NUMWIDTH 10",
                "SET TRIMSPOOL ON",
                "SET TAB OFF",
                "set lines 200 pages 0 feed off;",
                "set colsep ';'",
                "set time on",
                "set serveroutput on size unlimited format wrapped",
                "set escape off",
                "SET NULL '(none)' -- it's shown",
                "rem it's; a remark -",
                "Prompt ****** Creating the table's index ....",
                "PRO",
                "spool auto.log",
                "spool off",
                "column last_name format a20 -\n  heading 'Name'",
                "clear screen",
                "break on report",
                "ttitle off",
                "show errors",
                "whenever sqlerror exit sql.sqlcode rollback",
                "\\echo it's",
                "timing start load",
                "prompt =====",
                "prompt ...done",
                "REM (c) 2024",
                "spool ../log/x",
                "set colsep =",
                "set underline -"
            })
    void aLineThatShapesOutputIsPassedOver(String line) {
        for (Syntax syntax : List.of(Syntax.ORACLE, Syntax.H2, Syntax.POSTGRESQL)) {
            assertThat(ScriptReader.allOf(line + "\ncommit;\n" + line + "\nexit;\n", syntax, at -> ""))
                    .containsExactly(
                            new ScriptStatement("commit", 1 + (int) line.lines().count()));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            @hr_populate                     | @
            @@ ?/rdbms/admin/utlxplan        | @@
            start other.sql                  | start
            exec p(1)                        | exec
            CONNECT hr/secret                | CONNECT
            accept x prompt Name             | accept
            var n number                     | var
            host rm x                        | host
            exit                             | exit
            whenever sqlerror continue       | whenever
            set autocommit off               | set autocommit
            set autotrace traceonly explain  | set autotrace
            set sqlterminator #              | set sqlterminator
            set echo on escape on            | set echo on escape on
            set echo on; drop table t        | set echo on; drop table t
            column d new_value today         | column d new_value today
            """)
    void aLineThatChangesWhatRunsIsRefusedByName(String line, String name) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> statements("commit;\n" + line + "\ncommit;", Syntax.ORACLE))
                .withMessageStartingWith("2: " + name + " is a command of another tool");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            POSTGRESQL | set time zone 'UTC'
            POSTGRESQL | set timing to 1
            POSTGRESQL | show timezone
            POSTGRESQL | execute p(1)
            H2         | set autocommit off
            MARIADB    | show errors
            MARIADB    | describe t
            MARIADB    | set tab = 1
            ORACLE     | set transaction read only
            ORACLE     | start transaction
            """)
    void sqlThatLooksLikeSuchALineRuns(SqlDialect dialect, String statement) {
        assertThat(statements(statement + ";\n", Syntax.of(dialect))).containsExactly(statement);
    }

    @Test
    void whereTheTextIsCutForReadingChangesNothing() {
        String round = "rem it's\nselect ';' from a;\nset tab off\nbegin x; y; end;\n/\nselect 4\n/ 2 from b\n/\n";
        for (int shift = 0; shift < round.length(); shift++) {
            List<ScriptStatement> all =
                    ScriptReader.allOf(" ".repeat((64 << 10) - shift) + round + round, Syntax.ORACLE, line -> "");

            assertThat(all).extracting(ScriptStatement::line).containsExactly(2, 4, 6, 10, 12, 14);
            assertThat(all.subList(0, 3))
                    .extracting(ScriptStatement::sql)
                    .containsExactly("select ';' from a", "begin x; y; end;", "select 4\n/ 2 from b");
        }
    }
}
