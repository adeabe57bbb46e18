package io.sluice.transport;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

/**
 * One socket: requests go out, and each reply goes to the reader that was sent with its request. No reference-counted buffer
 * gets past this class. Everything here runs on the channel's event loop, unless it says otherwise.
 */
public final class Wire {
    /** Bytes decoded before other work on the event loop gets a turn. */
    private static final int TURN = 256 << 10;

    /** After the peer has closed, this much is decoded without demand, so that a cut reply fails soon. The rest of a longer one waits for demand. */
    private static final int LAST_BYTES = 4 << 20;

    private static final int REQUEST_WINDOW_LOG = 15;

    /** A timer that was never started. Reactor would make a new one each time. */
    public static final Disposable NO_TIMER = Disposables.disposed();

    /** Told how a reply has ended. */
    public interface Listener<T> {
        void onReply(T reply);

        void onFailure(R2dbcException failure);
    }

    private record Call<T>(ReplyReader<T> reader, Listener<T> listener) {}

    private final Channel channel;
    private final Inbox inbox;
    private final int maxMessageSize;
    private final ArrayDeque<ByteBuf> received = new ArrayDeque<>();
    private final ArrayDeque<Call<?>> calls = new ArrayDeque<>();
    private @Nullable ZstdInput zstd;
    private @Nullable ZstdOutput compressor;
    private final ByteWriter compressed = new ByteWriter();
    private boolean zstdMayHoldMore;
    private Runnable onClose = () -> {};
    private Consumer<R2dbcException> onCrash = reason -> {};
    private Predicate<Inbox> outOfTurn = bytes -> false;
    private int lastBytesLeft = LAST_BYTES;
    private boolean paused;
    private boolean pumping;
    private boolean turnScheduled;
    private volatile @Nullable R2dbcException peerClosed;
    private volatile @Nullable R2dbcException failure;

    Wire(Channel channel, int maxMessageSize) {
        this.channel = channel;
        this.maxMessageSize = maxMessageSize;
        this.inbox = new Inbox(maxMessageSize);
        channel.pipeline().addFirst(new Handler());
    }

    /** Runs the task on the event loop: at once if this is it. Any thread may call it. */
    public void run(Runnable task) {
        if (channel.eventLoop().inEventLoop()) {
            guarded(task);
        } else {
            runLater(task);
        }
    }

    /** Reactor lets an {@link Error} pass through its operators untold, so whoever waits on this connection would wait for ever. */
    private void guarded(Runnable task) {
        try {
            task.run();
        } catch (Error fatal) {
            crash("The driver has failed: " + fatal, fatal);
        }
    }

    private void crash(String reason, Throwable cause) {
        R2dbcException lost = lost(reason, cause);
        try {
            close(lost);
        } finally {
            onCrash.accept(lost);
        }
    }

    /** Runs the task once the event loop has finished what it is doing. Any thread may call it. */
    public void runLater(Runnable task) {
        try {
            channel.eventLoop().execute(() -> guarded(task));
        } catch (RejectedExecutionException loopIsGone) {
            // The channel went with its loop, and the task must still get to tell its subscriber so.
            synchronized (this) {
                close(lost("The connection's event loop was shut down", null));
                task.run();
            }
        }
    }

    /** Starts a timer, which counts as disposed once it has fired. A delay of zero is no limit, so it never fires. */
    public Disposable schedule(Duration delay, Runnable task) {
        if (delay.isZero() || failure != null) {
            return NO_TIMER;
        }
        Disposable.Swap timer = Disposables.swap();
        Future<?> scheduled = channel.eventLoop()
                .schedule(
                        () -> {
                            timer.dispose();
                            guarded(task);
                        },
                        delay.toNanos(),
                        TimeUnit.NANOSECONDS);
        timer.update(() -> scheduled.cancel(false));
        return timer;
    }

    /** Any thread may call it. */
    public boolean isOpen() {
        return failure == null && peerClosed == null && channel.isActive();
    }

    /** Why the connection ended, or null. Any thread may call it. */
    public @Nullable R2dbcException failure() {
        return failure;
    }

    public int maxMessageSize() {
        return maxMessageSize;
    }

    /** Refuses a request that is too large, before any of it is sent. */
    public void checkSize(ByteWriter request) {
        if (request.size() > maxMessageSize) {
            throw new IllegalArgumentException(
                    "The request has " + request.size() + " bytes, more than maxMessageSize (" + maxMessageSize + ")");
        }
    }

    /** Sends the request when subscribed. Cancelling changes nothing: the reply is always read. Any thread may call it. */
    public <T> Mono<T> call(ByteWriter request, ReplyReader<T> reader) {
        return call(() -> request, reader);
    }

    /** For a request that must be made in the order of sending, such as an encrypted one. */
    public <T> Mono<T> call(Supplier<ByteWriter> request, ReplyReader<T> reader) {
        return Mono.create(sink -> run(() -> call(request.get(), reader, new Listener<T>() {
            @Override
            public void onReply(T reply) {
                sink.success(reply);
            }

            @Override
            public void onFailure(R2dbcException refusal) {
                sink.error(refusal);
            }
        })));
    }

    /** Sends the request now. Earlier ones need not have been answered. */
    public <T> void call(ByteWriter request, ReplyReader<T> reader, Listener<T> listener) {
        if (failure != null) {
            listener.onFailure(lost(requireNonNull(failure.getMessage()), failure.getCause()));
            return;
        }
        calls.add(new Call<>(reader, listener));
        send(request);
    }

    /** Sends a message that has no reply. It is copied, so its writer may be used again. */
    public void send(ByteWriter message) {
        if (failure != null) {
            return;
        }
        try {
            if (compressor != null) {
                compressor.encode(message.array(), 0, message.size(), true, compressed);
            }
            ByteWriter encoded = compressor == null ? message : compressed;
            ByteBuf buffer = channel.alloc().ioBuffer(encoded.size()).writeBytes(encoded.array(), 0, encoded.size());
            compressed.clearAndShrink();
            channel.writeAndFlush(buffer, channel.voidPromise());
        } catch (RuntimeException | Error unsent) {
            close(lost("A request could not be written: " + unsent, unsent));
        }
    }

    /** From the next unread byte on, replies are a zstd stream; so are requests, if it goes both ways. */
    public void startZstd(boolean bothWays) {
        zstd = new ZstdInput();
        compressor = bothWays ? new ZstdOutput(REQUEST_WINDOW_LOG) : null;
        received.addFirst(Unpooled.wrappedBuffer(inbox.bytes(), inbox.position(), inbox.available()));
        inbox.advanceTo(inbox.end());
    }

    /** Says that the server takes each request as a zstd frame of its own, or stored if it is small. */
    public void compressRequestsSingly() {
        if (compressor != null) {
            compressor.allowManyFrames();
        }
    }

    /** Stops decoding, decompressing and reading, so that TCP holds the server back. */
    public void pause() {
        paused = true;
    }

    public void resume() {
        if (paused) {
            paused = false;
            pump();
        }
    }

    /** Closes the socket and fails every open call. The first reason stands. */
    public void close(R2dbcException reason) {
        if (failure != null) {
            return;
        }
        failure = reason;
        received.forEach(ByteBuf::release);
        received.clear();
        if (zstd != null) {
            zstd.close();
        }
        if (compressor != null) {
            compressor.close();
        }
        if (channel.isOpen()) {
            channel.close();
        }
        for (Call<?> call = calls.poll(); call != null; call = calls.poll()) {
            call.listener().onFailure(lost(requireNonNull(reason.getMessage()), reason.getCause()));
        }
        onClose.run();
    }

    /**
     * For a protocol whose server may speak out of turn. The reader is shown the bytes before each reply's reader is. It returns true if
     * they start such a message, which it then consumes, or awaits the rest of.
     */
    public void readOutOfTurn(Predicate<Inbox> reader) {
        outOfTurn = reader;
    }

    /** Tells the listener when the wire has closed. A statement that waits for demand has no open call that would fail. */
    public void whenClosed(Runnable listener) {
        onClose = listener;
    }

    /** Tells the listener, after the close, that work on the event loop broke off halfway and may never call back. */
    void whenCrashed(Consumer<R2dbcException> listener) {
        onCrash = listener;
    }

    public static R2dbcException lost(String reason, @Nullable Throwable cause) {
        return new R2dbcNonTransientResourceException(reason, "08006", 0, cause);
    }

    public static R2dbcException unreadable(WireException broken) {
        return lost("The server's reply cannot be read: " + broken.getMessage(), broken);
    }

    private void pump() {
        if (pumping) {
            return;
        }
        pumping = true;
        try {
            boolean drained = decode();
            if (peerClosed != null && drained) {
                close(peerClosed);
            } else if (failure == null) {
                channel.config().setAutoRead(drained);
                if (!drained && mayDecode()) {
                    takeAnotherTurn();
                }
            }
        } catch (WireException broken) {
            close(unreadable(broken));
        } catch (RuntimeException | Error unexpected) {
            crash("The server's reply could not be decoded: " + unexpected, unexpected);
        } finally {
            pumping = false;
        }
    }

    /** Returns true if it used up all that was received. */
    private boolean decode() {
        int decoded = 0;
        while (failure == null && mayDecode()) {
            if (inbox.isWorthReading() && read(calls.peek())) {
                continue;
            }
            if (failure != null || (received.isEmpty() && !zstdMayHoldMore)) {
                return true;
            }
            if (decoded >= TURN) {
                return false;
            }
            int added = fill();
            decoded += added;
            lastBytesLeft -= peerClosed == null ? 0 : Math.min(added, lastBytesLeft);
        }
        return false;
    }

    private boolean mayDecode() {
        return !paused || (peerClosed != null && lastBytesLeft > 0);
    }

    /** Returns true if the reader got anywhere. */
    private <T> boolean read(@Nullable Call<T> call) {
        int before = inbox.available();
        if (outOfTurn.test(inbox)) {
            return inbox.available() != before;
        }
        if (call == null) {
            closeOnUnaskedBytes();
            return false;
        }
        T reply;
        try {
            reply = call.reader().read(inbox);
        } catch (R2dbcException refusal) {
            finish(call);
            call.listener().onFailure(refusal);
            return true;
        }
        if (reply == null) {
            return inbox.available() != before;
        }
        finish(call);
        call.listener().onReply(reply);
        return true;
    }

    /** It must not throw, since the call is no longer among those that a close would fail, and its listener has yet to be told. */
    private void finish(Call<?> call) {
        calls.remove(call);
        if (!calls.isEmpty()) {
            return;
        }
        try {
            // Bytes beyond the last reply would be taken for the answer to the next request.
            if (inbox.available() > 0 && !outOfTurn.test(inbox)) {
                closeOnUnaskedBytes();
            }
            inbox.rest();
        } catch (WireException broken) {
            close(unreadable(broken));
        }
    }

    private void closeOnUnaskedBytes() {
        close(lost("The server sent " + inbox.available() + " bytes that nobody asked for", null));
    }

    private int fill() {
        ByteBuf source = received.isEmpty() ? Unpooled.EMPTY_BUFFER : received.peek();
        ByteBuffer space = inbox.space();
        if (zstd == null) {
            source.readBytes(space.limit(space.position() + Math.min(space.remaining(), source.readableBytes())));
        } else {
            ByteBuffer input = source.internalNioBuffer(source.readerIndex(), source.readableBytes());
            int start = input.position();
            zstd.decode(input, space);
            source.skipBytes(input.position() - start);
            zstdMayHoldMore = !space.hasRemaining();
        }
        if (!source.isReadable() && !received.isEmpty()) {
            received.remove().release();
        }
        return inbox.filled(space);
    }

    private void takeAnotherTurn() {
        if (!turnScheduled) {
            turnScheduled = true;
            runLater(() -> {
                turnScheduled = false;
                pump();
            });
        }
    }

    private void ended(R2dbcException reason) {
        if (peerClosed == null) {
            peerClosed = reason;
        }
        // A failed write reports here from inside a reader, whose turn must end first.
        if (pumping) {
            takeAnotherTurn();
        } else {
            pump();
        }
    }

    private final class Handler extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            if (failure != null) {
                ((ByteBuf) message).release();
                return;
            }
            received.add((ByteBuf) message);
            if (!turnScheduled) {
                pump();
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            ended(lost("The server closed the connection", null));
            context.fireChannelInactive();
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            ended(lost("The connection failed: " + cause.getMessage(), cause));
        }
    }
}
