package io.sluice.oconnector;

import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.OracleCodes;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Errors.Kind;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns a server's error into an exception. O-Bridge sends only a message, so Oracle's number in it decides class and SQLSTATE. */
final class ServerErrors {
    private static final Pattern ORA = Pattern.compile("\\s*ORA-(\\d{1,5})");

    private static final int FIRST_OF_NETWORK = 12_150;
    private static final int LAST_OF_NETWORK = 12_629;
    private static final Meaning UNREACHABLE = new Meaning(Kind.RESOURCE, "08006");

    private record Meaning(Kind kind, String state) {}

    private ServerErrors() {}

    private static int oracleCode(String message) {
        Matcher ora = ORA.matcher(message);
        return ora.lookingAt() ? Integer.parseInt(ora.group(1)) : 0;
    }

    static R2dbcException of(int fault, String message, @Nullable String sql) {
        return of(fault, new Diagnostic(message, null, 0), sql);
    }

    static R2dbcException of(int fault, Diagnostic said, @Nullable String sql) {
        String sentState = said.sqlState();
        int sentCode = said.code();
        int oracleCode = oracleCode(said.message());
        Meaning oracle = meaningOf(oracleCode);
        String state = sentState != null ? sentState : oracle != null ? oracle.state() : defaultState(fault);
        Kind kind = oracle != null ? oracle.kind() : kindOf(state);
        if (state.equals("53200") && sentCode == Codes.NEVER_FITS) {
            kind = Kind.RESOURCE;
        }
        boolean isLogin = fault == Codes.Fault.LOGIN_FAILED || fault == Codes.Fault.LOGIN_MODE_DISABLED;
        if (isLogin && kind != Kind.RESOURCE && kind != Kind.TRANSIENT_RESOURCE && kind != Kind.TIMEOUT) {
            kind = Kind.PERMISSION;
        }
        return kind.exception(
                new Diagnostic(said.message(), state, sentCode != 0 ? sentCode : oracleCode, said.fields()), sql);
    }

    private static String defaultState(int fault) {
        return switch (fault) {
            case Codes.Fault.LOGIN_FAILED, Codes.Fault.LOGIN_MODE_DISABLED -> "28000";
            case Codes.Fault.CANCELLED -> "57014";
            default -> "HY000";
        };
    }

    /** H2 has states of its own. */
    private static Kind kindOf(String state) {
        return switch (state) {
            case "90040", "90096" -> Kind.PERMISSION;
            case "90016", "90022", "90036", "90059", "90079" -> Kind.BAD_GRAMMAR;
            case "90067", "90098", "90121" -> Kind.RESOURCE;
            default -> Errors.kindOf(state);
        };
    }

    private static @Nullable Meaning meaningOf(int code) {
        return switch (code) {
            case 1, 1400, 1407, 2290, 2291, 2292, 2293, 2296, 2298, 2299, 2437 -> new Meaning(Kind.INTEGRITY, "23000");
            case 1401, 12899 -> new Meaning(Kind.INTEGRITY, "22001");
            case 1426, 1438 -> new Meaning(Kind.INTEGRITY, "22003");
            case 1476 -> new Meaning(Kind.INTEGRITY, "22012");
            case 1722, 6502 -> new Meaning(Kind.INTEGRITY, "22018");
            case 1830, 1839, 1841, 1843, 1847, 1858, 1861 -> new Meaning(Kind.INTEGRITY, "22008");
            case 1005, 1017, 1045, 28000, 28001 -> new Meaning(Kind.PERMISSION, "28000");
            case 1031, 1749, 1950, 41900 -> new Meaning(Kind.PERMISSION, "42501");
            case 60, 8177 -> new Meaning(Kind.ROLLBACK, "40001");
            case 2091 -> new Meaning(Kind.ROLLBACK, "40002");
            case 51, 54, 2049, 4021, 30006 -> new Meaning(Kind.TIMEOUT, "HYT00");
            case OracleCodes.CANCELLED -> new Meaning(Kind.TIMEOUT, "57014");
            case 18, 20, 1555, 4031, 12516, 12519, 12520 -> new Meaning(Kind.TRANSIENT_RESOURCE, "53000");
            case 257, 1109, 17_800, 17_820, 17_868, 17_902, 17_909, 50_000, 50_201 -> UNREACHABLE;
            case 1008, 1036, 1741, 1747, 1756, 1789, 1795, 2289, 4043, 6550 -> new Meaning(Kind.BAD_GRAMMAR, "42000");
            default -> meaningOfRange(code);
        };
    }

    private static @Nullable Meaning meaningOfRange(int code) {
        if (OracleCodes.endsSession(code) || (code >= FIRST_OF_NETWORK && code <= LAST_OF_NETWORK)) {
            return UNREACHABLE;
        }
        return (code >= 900 && code <= 999) || (code >= 3047 && code <= 3078)
                ? new Meaning(Kind.BAD_GRAMMAR, "42000")
                : null;
    }
}
