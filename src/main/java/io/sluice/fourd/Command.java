package io.sluice.fourd;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import io.sluice.protocol.Argument;
import io.sluice.protocol.Positional;
import io.sluice.transport.ByteWriter;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.List;
import java.util.StringJoiner;

/** A request, before it has its id. Text from users goes only into Base64 headers, so it cannot start a line. */
final class Command {
    private final StringBuilder head;
    final ByteWriter body = new ByteWriter();

    Command(String name) {
        head = new StringBuilder(name).append("\r\n");
    }

    /** A statement with its parameters. */
    static Command of(String name, Positional statement, List<Argument> arguments) {
        Command command = new Command(name).text("STATEMENT", statement.sql()).header("FULL-ERROR-STACK", "Y");
        StringJoiner types = new StringJoiner(" ");
        statement.bind(arguments, argument -> {
            VkType type = typeOf(argument);
            types.add(type.wireName());
            type.writeCell(command.body, argument.value());
        });
        return types.length() == 0 ? command : command.header("PARAMETER-TYPES", types);
    }

    /** No client is known to send VK_FLOAT, so a whole number goes as a type that they do send. */
    private static VkType typeOf(Argument argument) {
        if (argument.value() instanceof BigDecimal number
                && number.scale() == 0
                && number.unscaledValue().bitLength() < Long.SIZE) {
            return VkType.LONG8;
        }
        return requireNonNullElse(VkType.forBinding(argument.javaType()), VkType.STRING);
    }

    Command header(String name, Object value) {
        head.append(name).append(':').append(value).append("\r\n");
        return this;
    }

    Command text(String name, String value) {
        return header(name + "-BASE64", Base64.getEncoder().encodeToString(ByteWriter.utf8(value)));
    }

    ByteWriter encode(long id) {
        ByteWriter out = new ByteWriter();
        out.writeBytes((id + " " + head + "\r\n").getBytes(US_ASCII));
        out.writeBytes(body);
        return out;
    }
}
