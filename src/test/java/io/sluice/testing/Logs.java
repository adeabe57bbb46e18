package io.sluice.testing;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Collects what a logger says during one test. */
public final class Logs extends Handler {
    private final Logger logger;
    private final Queue<String> lines = new ConcurrentLinkedQueue<>();

    private Logs(Logger logger) {
        this.logger = logger;
    }

    public static Logs of(String name) {
        Logs logs = new Logs(Logger.getLogger(name));
        logs.logger.setLevel(Level.ALL);
        logs.logger.addHandler(logs);
        Guards.<AutoCloseable>closing(logs::close);
        return logs;
    }

    public List<String> lines() {
        return List.copyOf(lines);
    }

    @Override
    public void publish(LogRecord line) {
        lines.add(line.getMessage() + (line.getThrown() == null ? "" : " " + line.getThrown()));
    }

    @Override
    public void flush() {}

    @Override
    public void close() {
        logger.removeHandler(this);
        logger.setLevel(null);
    }
}
