package io.sluice.transport;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.nio.NioChannelOption;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketOption;
import java.time.Duration;
import java.util.List;
import jdk.net.ExtendedSocketOptions;

/** Makes the system give up on a peer that has been silent for about this long. By itself it would wait for over two hours. */
public record KeepAlive(Duration limit) {
    private static final int PROBES = 3;
    private static final int LONGEST_SECONDS = 32_767;

    /** Netty's native transports name their options after their own classes, which may be absent. */
    private static final List<String> NATIVE_OPTIONS =
            List.of("io.netty.channel.epoll.EpollChannelOption#", "io.netty.channel.uring.IoUringChannelOption#");

    private record Tuning(SocketOption<Integer> option, String nativeName, int value) {}

    /** Zero leaves the system's times. */
    private List<Tuning> tunings() {
        return limit.isZero()
                ? List.of()
                : List.of(
                        new Tuning(ExtendedSocketOptions.TCP_KEEPIDLE, "TCP_KEEPIDLE", seconds(2)),
                        new Tuning(ExtendedSocketOptions.TCP_KEEPINTERVAL, "TCP_KEEPINTVL", seconds(2 * PROBES)),
                        new Tuning(ExtendedSocketOptions.TCP_KEEPCOUNT, "TCP_KEEPCNT", PROBES));
    }

    private int seconds(int divisor) {
        return (int) Math.min(LONGEST_SECONDS, Math.max(1, limit.toSeconds() / divisor));
    }

    public void applyTo(Socket socket) throws IOException {
        socket.setKeepAlive(true);
        for (Tuning tuning : tunings()) {
            if (socket.supportedOptions().contains(tuning.option())) {
                socket.setOption(tuning.option(), tuning.value());
            }
        }
    }

    /** A channel passes over the options of another transport. */
    void applyTo(Channel channel) {
        for (Tuning tuning : tunings()) {
            channel.config().setOption(NioChannelOption.of(tuning.option()), tuning.value());
            for (String prefix : NATIVE_OPTIONS) {
                channel.config()
                        .setOption(ChannelOption.<Integer>valueOf(prefix + tuning.nativeName()), tuning.value());
            }
        }
    }
}
