package io.sluice.nuodb;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Dialer;
import io.sluice.transport.Wire;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.time.ZoneOffset;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The XML that starts a connection, and an admin's answer to it. */
final class Admin {
    private Admin() {}

    static ByteWriter greeting(SluiceConfiguration configuration) {
        StringBuilder xml = new StringBuilder("<Connect Service=\"SQL2\"")
                .append(attribute("Database", configuration.get(Settings.DATABASE)));
        ConnectionProperties.of(configuration).forEach((name, value) -> xml.append(attribute(name, value)));
        ByteWriter out = new ByteWriter();
        out.writeBytes(ByteWriter.utf8(xml + "/>"));
        return out;
    }

    private static String attribute(String name, String value) {
        if (value.chars().anyMatch(Character::isISOControl)) {
            throw new IllegalArgumentException(
                    "Option " + name.replace("Database", "database") + " cannot hold a control character");
        }
        return " " + name + "=\""
                + value.replace("&", "&amp;")
                        .replace("<", "&lt;")
                        .replace(">", "&gt;")
                        .replace("\"", "&quot;") + "\"";
    }

    /** Asks for a transaction engine, and closes the connection to the admin. */
    static Mono<InetSocketAddress> lookUp(Dialer dialer, ByteWriter greeting) {
        return dialer.dial()
                .flatMap(wire -> new NuoDbChannel(wire, ZoneOffset.UTC)
                        .exchange(greeting, in -> in.readUtf8(in.remaining()))
                        .doOnNext(xml -> wire.close(Wire.lost("The lookup is over", null))))
                .publishOn(Schedulers.boundedElastic())
                .map(Admin::engineIn);
    }

    static InetSocketAddress engineIn(String xml) {
        XMLInputFactory parsers = XMLInputFactory.newDefaultFactory();
        parsers.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        parsers.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        try {
            XMLStreamReader element = parsers.createXMLStreamReader(new StringReader(xml.strip()));
            element.nextTag();
            if (element.getLocalName().equals("Error")) {
                throw Wire.lost("The admin refused: " + element.getAttributeValue(null, "text"), null);
            }
            String address = element.getAttributeValue(null, "Address");
            if (!element.getLocalName().equals("Cloud") || address == null || address.isBlank()) {
                throw Wire.lost("The admin's reply names no transaction engine", null);
            }
            return InetSocketAddress.createUnresolved(
                    address, Integer.parseInt(element.getAttributeValue(null, "Port")));
        } catch (XMLStreamException | IllegalArgumentException malformed) {
            throw Wire.lost("The admin's reply is not XML with an address and a port", malformed);
        }
    }
}
