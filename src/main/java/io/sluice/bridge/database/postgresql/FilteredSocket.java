package io.sluice.bridge.database.postgresql;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketException;

/** The socket that pgjdbc is given in place of its own. It has only what the driver calls after the login. */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // The real socket has the lock.
final class FilteredSocket extends Socket {
    private final Socket real;
    private final InputStream in;
    private final OutputStream out;

    FilteredSocket(Socket real, InputStream in, OutputStream out) {
        this.real = real;
        this.in = in;
        this.out = out;
    }

    @Override
    public InputStream getInputStream() {
        return in;
    }

    @Override
    public OutputStream getOutputStream() {
        return out;
    }

    @Override
    public void setTcpNoDelay(boolean on) throws SocketException {
        real.setTcpNoDelay(on);
    }

    @Override
    public int getSendBufferSize() {
        return 8192;
    }

    @Override
    public int getSoTimeout() throws SocketException {
        return real.getSoTimeout();
    }

    @Override
    public void setSoTimeout(int millis) throws SocketException {
        real.setSoTimeout(millis);
    }

    @Override
    public boolean isClosed() {
        return real.isClosed();
    }

    @Override
    public void close() throws IOException {
        real.close();
    }
}
