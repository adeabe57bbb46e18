package io.sluice.testing;

import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.ConnectionFactoryOptions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.crypto.Cipher;
import javax.crypto.NullCipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A NuoDB admin and transaction engine over H2, with one protocol version and one cipher. The vendor's JDBC driver accepts it. */
public final class NuoDbServer implements AutoCloseable {
    static final String H2_URL = "jdbc:h2:mem:nuodb;DB_CLOSE_DELAY=-1;LAZY_QUERY_EXECUTION=TRUE;TIME ZONE=UTC";
    private static final BigInteger N =
            new BigInteger(Vectors.text("nuodb-handshake.json").replaceAll("(?s).*\"N\": \"(\\w+)\".*", "$1"), 16);
    private static final BigInteger K = new BigInteger("7556AA045AEF2CDD07ABAF0F665C3E818913186F", 16);

    static {
        Databases.jdbc(H2_URL)
                .execute(
                        "create schema system; create view system.connections as select session_id connid, executing_statement sqlstring from information_schema.sessions; create alias getconnectionid for '"
                                + NuoDbServer.class.getName() + ".sessionId'");
    }

    final int version;
    final Map<Long, NuoDbEngine> connections = new ConcurrentHashMap<>();
    final Queue<Integer> messages = new ConcurrentLinkedQueue<>();
    /** The values and the declarations of the latest call. */
    public volatile List<Object> lastCall;

    private volatile Map<List<Object>, byte[]> replayed;
    private volatile List<Object> lastLogin;
    private final String cipher;
    private final boolean overTls;
    private final AtomicLong ids = new AtomicLong();
    private final LoopbackServer engine;
    private final LoopbackServer admin;

    public NuoDbServer(int version, String cipher) {
        this(version, cipher, null);
    }

    public NuoDbServer(int version, String cipher, Certificates tls) {
        this.version = version;
        this.cipher = cipher;
        overTls = tls != null;
        javax.net.ServerSocketFactory sockets =
                overTls ? tls.serverContext().getServerSocketFactory() : javax.net.ServerSocketFactory.getDefault();
        engine = new LoopbackServer(sockets, this::serve);
        admin = new LoopbackServer(sockets, peer -> {
            boolean known = new String(peer.read(peer.readInt()), UTF_8).contains("Database=\"test\"");
            peer.send(frame((known
                            ? "<Cloud Address=\"localhost\" Port=\"" + engine.port() + "\"/>"
                            : "<Error text=\"no such database\"/>")
                    .getBytes(UTF_8)));
        });
    }

    public static int sessionId(java.sql.Connection connection) throws SQLException {
        return ((org.h2.engine.SessionLocal)
                        connection.unwrap(org.h2.jdbc.JdbcConnection.class).getSession())
                .getId();
    }

    public static JdbcTemplate vendorJdbc(String url) {
        ConnectionFactoryOptions login = ConnectionFactoryOptions.parse(url);
        return new JdbcTemplate(new DriverManagerDataSource(
                url.replaceFirst(".*@", "jdbc:com.nuodb://") + "&TimeZone=UTC",
                login.getValue(ConnectionFactoryOptions.USER).toString(),
                login.getValue(ConnectionFactoryOptions.PASSWORD).toString()));
    }

    /** From now on it answers a repeated query with the bytes of the first time, so that it is not the limit of a benchmark. */
    NuoDbServer replaying() {
        replayed = new ConcurrentHashMap<>();
        return this;
    }

    public String url() {
        return Databases.withLogin(
                (overTls ? "r2dbcs" : "r2dbc") + ":nuodb://localhost:" + admin.port() + "/test?direct=false");
    }

    public String directUrl() {
        return Databases.withLogin(
                (overTls ? "r2dbcs" : "r2dbc") + ":nuodb://" + engine.address() + "/test?direct=true");
    }

    /** The id of each message since the last call. */
    public List<Integer> takeMessages() {
        return Stream.generate(messages::poll).takeWhile(Objects::nonNull).toList();
    }

    public int openHandles() {
        return connections.values().stream().mapToInt(NuoDbEngine::openHandles).sum();
    }

    /** The fields of the latest request to open the database. */
    public List<Object> lastLogin() {
        return lastLogin;
    }

    private void serve(Peer peer) throws Exception {
        peer.read(peer.readInt());
        ByteBuffer open = ByteBuffer.wrap(peer.read(peer.readInt()));
        List<Object> fields = new ArrayList<>();
        while (open.hasRemaining()) {
            fields.add(NuoDbFields.read(open));
        }
        lastLogin = fields;
        long id = ids.incrementAndGet();
        List<Object> reply = new ArrayList<>(List.of(0, version));
        Cipher[] ciphers = {new NullCipher(), new NullCipher()};
        if (!overTls) {
            ciphers = agreeOnKeys(new BigInteger((String) fields.get(fields.size() - 1), 16), reply);
        } else if (!fields.contains(Databases.PASSWORD)) {
            reply = new ArrayList<>(List.of(-13, "Authentication failed", ""));
        }
        reply.addAll(List.<Object>of(new UUID(1, version), id, 1_638_400, 2, 128)
                .subList(0, version >= 17 ? 5 : Math.max(1, version - 13)));
        peer.send(frame(encode(reply)));
        if (!overTls) {
            if (!hex(ciphers[1].update(peer.read(peer.readInt()))).equals("3456755375636365737321")) {
                return;
            }
            peer.send(frame(ciphers[0].update(encode(List.of(0)))));
        }
        try (NuoDbEngine session = new NuoDbEngine(this)) {
            connections.put(id, session);
            while (true) {
                ByteBuffer request = ByteBuffer.wrap(ciphers[1].update(peer.read(peer.readInt())));
                List<Object> batch = replayed == null ? null : session.batchAskedFor(request);
                byte[] answer = batch == null
                        ? encode(session.answer(request))
                        : replayed.computeIfAbsent(batch, first -> encode(session.answer(request)));
                if (answer != null) {
                    peer.send(frame(ciphers[0].update(answer)));
                }
            }
        } finally {
            connections.remove(id);
        }
    }

    /** Returns the ciphers to and from the client. */
    private Cipher[] agreeOnKeys(BigInteger clientKey, List<Object> reply) throws GeneralSecurityException {
        byte[] salt = unhex("00b25379d1a8581eb5a727673a2441ee");
        BigInteger verifier = BigInteger.TWO.modPow(
                new BigInteger(1, hash("SHA-1", salt, hash("SHA-1", ("TESTER:" + Databases.PASSWORD).getBytes(UTF_8)))),
                N);
        BigInteger own = new BigInteger(256, ThreadLocalRandom.current());
        BigInteger serverKey =
                K.multiply(verifier).add(BigInteger.TWO.modPow(own, N)).mod(N);
        BigInteger u = new BigInteger(1, hash("SHA-1", shortest(clientKey), shortest(serverKey)));
        byte[] secret = shortest(clientKey.multiply(verifier.modPow(u, N)).modPow(own, N));
        reply.addAll(List.of(
                hex(shortest(serverKey)).toUpperCase(Locale.ROOT), hex(salt).toUpperCase(Locale.ROOT)));
        byte[][] ivs = {hash("MD5", salt), hash("MD5", salt, salt)};
        if (version >= 23) {
            reply.addAll(List.of(cipher, ivs[0], ivs[1]));
        }
        Cipher[] ciphers = {new NullCipher(), new NullCipher()};
        for (int side = 0; side < 2 && !cipher.equals("None"); side++) {
            boolean rc4 = cipher.equals("RC4");
            ciphers[side] = Cipher.getInstance(rc4 ? "RC4" : "AES/CTR/NoPadding");
            ciphers[side].init(
                    Cipher.ENCRYPT_MODE,
                    new SecretKeySpec(hash(rc4 ? "SHA-1" : "SHA-256", secret), rc4 ? "RC4" : "AES"),
                    rc4 ? null : new IvParameterSpec(ivs[side]));
        }
        return ciphers;
    }

    private static byte[] shortest(BigInteger number) {
        return unhex((number.toString(16).length() % 2 == 0 ? "" : "0") + number.toString(16));
    }

    private static byte[] hash(String algorithm, byte[]... parts) throws GeneralSecurityException {
        MessageDigest digest = MessageDigest.getInstance(algorithm);
        Arrays.stream(parts).forEach(digest::update);
        return digest.digest();
    }

    byte[] encode(List<Object> fields) {
        if (fields == null) {
            return null;
        }
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        fields.forEach(field -> NuoDbFields.write(out, version, field));
        return out.toByteArray();
    }

    private static byte[] frame(byte[] payload) {
        return ByteBuffer.allocate(4 + payload.length)
                .putInt(payload.length)
                .put(payload)
                .array();
    }

    @Override
    public void close() throws IOException {
        admin.close();
        engine.close();
    }
}
