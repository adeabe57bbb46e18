package io.sluice.nuodb;

import io.sluice.transport.ByteWriter;
import io.sluice.transport.WireException;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;

/** The client's side of NuoDB's SRP-6a. Unlike RFC 5054 it pads no number but g. Too slow for an event loop. */
final class Srp {
    private static final BigInteger N = new BigInteger(
            "EEAF0AB9ADB38DD69C33F80AFA8FC5E86072618775FF3C0B9EA2314C9C256576D674DF7496EA81D3383B4813D692C6E0E0D5D8E250B98BE48E495C1D6089DAD1"
                    + "5DC7D7B46154D6B6CE8EF4AD69B15D4982559B297BCF1885C529F566660E57EC68EDBC3C05726CC02FD4CBF4976EAA9AFD5138FE8376435B9FC61D2FC0EB06E3",
            16);
    private static final BigInteger G = BigInteger.TWO;
    private static final BigInteger K = sha1(unsigned(N), new byte[127], unsigned(G));
    private static final SecureRandom RANDOM = new SecureRandom();

    private final BigInteger privateKey;
    private final BigInteger publicKey;

    Srp(BigInteger privateKey) {
        this.privateKey = privateKey;
        this.publicKey = G.modPow(privateKey, N);
    }

    static Srp random() {
        return new Srp(new BigInteger(256, RANDOM));
    }

    String publicKey() {
        return HexFormat.of().withUpperCase().formatHex(unsigned(publicKey));
    }

    byte[] secret(String user, String password, String saltHex, String serverKeyHex) {
        if (!serverKeyHex.matches("\\p{XDigit}{1,512}")
                || !saltHex.matches("\\p{XDigit}{0,1024}")
                || saltHex.length() % 2 != 0) {
            throw new WireException("its key or salt is not hexadecimal");
        }
        BigInteger serverKey = new BigInteger(serverKeyHex, 16);
        if (serverKey.mod(N).signum() == 0) {
            throw new WireException("its key is zero, which would prove nothing");
        }
        BigInteger x = sha1(
                HexFormat.of().parseHex(saltHex),
                digest("SHA-1", ByteWriter.utf8(user.toUpperCase(Locale.ROOT) + ":" + password)));
        BigInteger u = sha1(unsigned(publicKey), unsigned(serverKey));
        return unsigned(serverKey.subtract(K.multiply(G.modPow(x, N))).mod(N).modPow(privateKey.add(u.multiply(x)), N));
    }

    static byte[] unsigned(BigInteger number) {
        byte[] bytes = number.toByteArray();
        return bytes[0] == 0 ? Arrays.copyOfRange(bytes, 1, bytes.length) : bytes;
    }

    static byte[] digest(String algorithm, byte[]... parts) {
        try {
            MessageDigest digest = MessageDigest.getInstance(algorithm);
            Arrays.stream(parts).forEach(digest::update);
            return digest.digest();
        } catch (NoSuchAlgorithmException missing) {
            throw new IllegalStateException("This JVM has no " + algorithm, missing);
        }
    }

    private static BigInteger sha1(byte[]... parts) {
        return new BigInteger(1, digest("SHA-1", parts));
    }
}
