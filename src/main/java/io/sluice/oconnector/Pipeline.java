package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.OConnectorSession.Call;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Conditions.Order;
import io.sluice.protocol.ResultSink;
import io.sluice.transport.Wire;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends statements' requests without waiting for replies, within a window that the bridge is sure to read. So a cancel is never stuck
 * behind them. Touched only on the event loop.
 */
final class Pipeline {
    private static final int WINDOW_REQUESTS = 256;
    private static final int WINDOW_BYTES = 1 << 20;

    private final FramedSession session;
    private final ArrayDeque<Step> unsent = new ArrayDeque<>(1);
    private final ArrayDeque<Step> unanswered = new ArrayDeque<>(1);
    private final int longReply;
    private long unansweredBytes;

    Pipeline(FramedSession session, int longReply) {
        this.longReply = longReply;
        this.session = session;
    }

    /** The calls are chained: none runs after one that has failed. The callback comes after the last reply. */
    void submit(List<Call> calls, Consumer<@Nullable Throwable> whenDone) {
        Chain chain = new Chain(calls.size(), whenDone);
        Order order = unanswered.isEmpty() ? Order.IN_TURN : Order.AHEAD;
        for (Call call : calls) {
            unsent.add(new Step(call, chain, order));
            order = Order.CHAINED;
        }
        send();
    }

    boolean hasRoom() {
        return unsent.isEmpty() && isWindowOpen();
    }

    /**
     * The rest of a chain falls with its first request, so a batch runs whole or not at all. Returns whether the bridge is sure not to have
     * started it: after a long reply, it starts nothing until it is told that the reply has been read.
     */
    boolean withdraw(ResultSink sink) {
        unanswered.stream()
                .filter(step -> step.call.reply().sink.equals(sink) && step.order != Order.CHAINED)
                .forEach(step -> session.sender.cancel(step.call.reply().number, Codes.Stop.ONLY_IF_WAITING));
        Step running = unanswered.peek();
        return running != null
                && !running.call.reply().sink.equals(sink)
                && running.chain.bytesRead + running.call.reply().bytesRead > longReply;
    }

    void cancelRows() {
        if (!unanswered.isEmpty()) {
            unanswered.getFirst().call.reply().cancel(session.wire, false);
        }
    }

    /** The later requests go first, or the bridge could start one when it has stopped the one before. */
    void cancelStatement() {
        Step running = unanswered.peek();
        List<Step> steps = new ArrayList<>(unanswered);
        Collections.reverse(steps);
        steps.stream()
                .filter(step -> step.chain.equals(requireNonNull(running).chain))
                .forEach(step -> step.call.reply().cancel(session.wire, true));
    }

    private boolean isWindowOpen() {
        return unanswered.size() < WINDOW_REQUESTS && unansweredBytes < WINDOW_BYTES;
    }

    private void send() {
        while (!unsent.isEmpty() && isWindowOpen()) {
            Step step = unsent.remove();
            if (step.chain.isBroken || !step.call.reply().sink.mayStartMore()) {
                step.chain.stepEnded();
                continue;
            }
            unanswered.add(step);
            unansweredBytes += step.call.request().size();
            session.sender.send(step.call, step.order, step);
        }
    }

    private static final class Chain {
        private final Consumer<@Nullable Throwable> whenDone;
        private int stepsLeft;
        private long bytesRead;
        private boolean isBroken;
        private @Nullable Throwable failure;

        Chain(int steps, Consumer<@Nullable Throwable> whenDone) {
            this.stepsLeft = steps;
            this.whenDone = whenDone;
        }

        void stepEnded() {
            if (--stepsLeft == 0) {
                whenDone.accept(failure);
            }
        }
    }

    private final class Step implements Wire.Listener<Boolean> {
        private final Call call;
        private final Chain chain;
        private final Order order;

        Step(Call call, Chain chain, Order order) {
            this.call = call;
            this.chain = chain;
            this.order = order;
        }

        @Override
        public void onReply(Boolean hasRun) {
            chain.isBroken |= !hasRun;
            chain.bytesRead += call.reply().bytesRead;
            unanswered.remove(this);
            unansweredBytes -= call.request().size();
            send();
            chain.stepEnded();
        }

        @Override
        public void onFailure(R2dbcException failure) {
            chain.failure = requireNonNullElse(chain.failure, failure);
            onReply(false);
        }
    }
}
