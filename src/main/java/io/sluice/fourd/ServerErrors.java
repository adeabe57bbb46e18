package io.sluice.fourd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Errors.Kind;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** 4D's error codes. The server sends no SQLSTATE; these are the vendor's C library's. */
final class ServerErrors {
    private ServerErrors() {}

    static R2dbcException of(Head head, @Nullable String sql) {
        return of(codeOf(head), messageOf(head), sql);
    }

    static R2dbcException ofLogin(Head head, String password) {
        return Kind.PERMISSION.exception(
                "4D refused the login: " + Errors.withoutSecret(messageOf(head), password),
                "28000",
                codeOf(head),
                null);
    }

    static R2dbcException inRow(long code, String sql) {
        return of((int) code, "4D could not work out a value: error " + code, sql);
    }

    private static int codeOf(Head head) {
        return head.text("error-code").matches("-?\\d{1,9}") ? Integer.parseInt(head.text("error-code")) : 0;
    }

    /** The description is generic, and the stack has the detail. */
    private static String messageOf(Head head) {
        StringJoiner message = new StringJoiner(" ").add(head.text("error-description"));
        for (int depth = 1; !head.text("stack-error" + depth).isEmpty(); depth++) {
            message.add(detail(head.text("stack-error" + depth)));
        }
        String component = head.text("error-component-code");
        return message + " (4D error " + codeOf(head) + (component.isEmpty() ? ")" : ", component " + component + ")");
    }

    private static String detail(String entry) {
        try {
            return entry.matches("\\S+ -?\\d+ -?\\d+ \\S+")
                    ? UTF_8.newDecoder()
                            .decode(ByteBuffer.wrap(
                                    Base64.getDecoder().decode(entry.substring(entry.lastIndexOf(' ') + 1))))
                            .toString()
                    : entry;
        } catch (IllegalArgumentException | CharacterCodingException notBase64) {
            return entry;
        }
    }

    private static R2dbcException of(int code, String message, @Nullable String sql) {
        String state = switch (code) {
            case 1101, 1103 -> "42P01";
            case 1102 -> "42S22";
            case 1104 -> "42702";
            case 1105, 1106, 1107 -> "42P09";
            case 1108 -> "HY004";
            case 1110 -> "42P08";
            case 1111 -> "HY105";
            case 1112 -> "42883";
            case 1113 -> "22012";
            case 1119, 1120, 1121, 1123, 1129 -> "42803";
            case 1125, 1126, 1127 -> "2200B";
            case 1132, 1133 -> "21S01";
            case 1134 -> "23502";
            case 1136 -> "42P07";
            case 1135, 1137, 1138 -> "42701";
            case 1140, 1141, 1142, 1145, 1149 -> "42830";
            case 1146 -> "22020";
            case 1301 -> "42601";
            default -> (code >= 1502 && code <= 1513) || code == 1551 ? "22007" : "HY000";
        };
        Kind kind = switch (code) {
            case 1108, 1111, 1601, 1602, 1603, 1604, 1605, 1606, 1607 -> Kind.BAD_GRAMMAR;
            case 1214 -> Kind.INTEGRITY;
            case 1217, 1218, 1221, 1222 -> Kind.TRANSIENT_RESOURCE;
            case 3003 -> Kind.PERMISSION;
            case 3008, 3009, 3011 -> Kind.RESOURCE;
            default -> Errors.kindOf(state);
        };
        return kind.exception(message, state, code, sql);
    }
}
