package io.sluice.bridge.server;

import java.io.IOException;
import java.net.Socket;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/** The server's side of TLS, which starts with a connection's first byte. */
public record ServerTls(SSLContext context, boolean needsClientCertificate) {
    Socket secure(Socket plain) throws IOException {
        SSLSocket secure = (SSLSocket) context.getSocketFactory().createSocket(plain, null, true);
        secure.setNeedClientAuth(needsClientCertificate);
        return secure;
    }
}
