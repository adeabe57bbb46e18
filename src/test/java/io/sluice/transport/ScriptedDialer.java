package io.sluice.transport;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.net.InetSocketAddress;
import reactor.core.publisher.Mono;

/** A connection with no socket and no thread, for feeding a protocol with bytes. */
public final class ScriptedDialer extends Dialer {
    private final EmbeddedChannel channel = new EmbeddedChannel();

    public ScriptedDialer() {
        super(null, InetSocketAddress.createUnresolved("nowhere", 1));
    }

    @Override
    public Mono<Wire> dial(InetSocketAddress target) {
        return Mono.just(new Wire(channel, 1 << 20));
    }

    public void reply(byte[] bytes) {
        if (channel.isOpen()) {
            channel.writeInbound(Unpooled.wrappedBuffer(bytes));
        }
    }

    @Override
    public void abort() {
        channel.finishAndReleaseAll();
    }
}
