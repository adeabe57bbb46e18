package io.sluice.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/** Takes one HTTP request on each connection. A client that is slow to ask costs no thread, and is soon closed. */
public final class HttpDoor implements AutoCloseable {
    private static final int SECONDS_FOR_A_REQUEST = 10;
    private static final int MAX_CONNECTIONS = 512;

    public record Answer(int status, String type, String body) {}

    /** It is given the method and the path, and must not block. */
    private final BiFunction<String, String, CompletionStage<Answer>> answers;

    @SuppressWarnings("deprecation") // Its successor is not in Netty 4.1, which Spring Boot 3 brings.
    private final EventLoopGroup loop = new NioEventLoopGroup(1, new DefaultThreadFactory("sluice-bridge-admin", true));

    /** Only the event loop touches them. The oldest makes way, so that idle clients cannot keep a probe out. */
    private final Set<Channel> clients = new LinkedHashSet<>();

    private final Channel server;

    public HttpDoor(InetSocketAddress address, BiFunction<String, String, CompletionStage<Answer>> answers)
            throws IOException {
        this.answers = answers;
        ChannelFuture bound = new ServerBootstrap()
                .group(loop)
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel client) {
                        admit(client);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        server = bound.channel();
        if (!bound.isSuccess()) {
            close();
            throw new IOException(bound.cause().getMessage(), bound.cause());
        }
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) server.localAddress();
    }

    private void admit(Channel client) {
        if (clients.size() >= MAX_CONNECTIONS) {
            clients.iterator().next().close();
        }
        clients.add(client);
        Future<?> deadline = loop.schedule(() -> client.close(), SECONDS_FOR_A_REQUEST, TimeUnit.SECONDS);
        client.closeFuture().addListener(closed -> {
            clients.remove(client);
            deadline.cancel(false);
        });
        client.pipeline().addLast(new HttpServerCodec(), new Exchange());
    }

    private final class Exchange extends SimpleChannelInboundHandler<Object> {
        private boolean isAsked;

        @Override
        protected void channelRead0(ChannelHandlerContext context, Object message) {
            if (!isAsked && message instanceof HttpRequest request) {
                isAsked = true;
                CompletionStage<Answer> answer = request.decoderResult().isSuccess()
                        ? answers.apply(request.method().name(), request.uri().split("\\?", 2)[0])
                        : CompletableFuture.completedStage(
                                new Answer(400, "text/plain", "This is not an HTTP request\n"));
                answer.whenComplete((given, failure) ->
                        send(context, failure == null ? given : new Answer(500, "text/plain", "It has failed\n")));
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            context.close();
        }
    }

    /** The codec leaves the body out where the request was a HEAD. */
    private static void send(ChannelHandlerContext context, Answer answer) {
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1,
                HttpResponseStatus.valueOf(answer.status()),
                Unpooled.wrappedBuffer(answer.body().getBytes(UTF_8)));
        response.headers()
                .set("Content-Type", answer.type())
                .set("Content-Length", response.content().readableBytes())
                .set("Connection", "close");
        context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void close() {
        // The quiet time lets the closing channels release what they have half read.
        loop.shutdownGracefully(20, 1000, TimeUnit.MILLISECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
    }
}
