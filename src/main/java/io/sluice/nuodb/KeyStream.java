package io.sluice.nuodb;

import io.sluice.transport.WireException;
import java.security.GeneralSecurityException;
import javax.crypto.Cipher;
import javax.crypto.ShortBufferException;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** One direction's cipher, which runs on from frame to frame. */
record KeyStream(@Nullable Cipher cipher, byte[] piece) {
    static final String AES = "AES-256-CTR";
    static final String RC4 = "RC4";
    static final String NONE = "None";
    static final KeyStream CLEAR = new KeyStream(null, new byte[0]);
    private static final int PIECE_BYTES = 2048;

    static KeyStream of(String name, byte[] secret, byte[] iv) {
        if (name.equals(NONE)) {
            return CLEAR;
        }
        try {
            boolean aes = name.equals(AES);
            Cipher cipher = Cipher.getInstance(aes ? "AES/CTR/NoPadding" : RC4);
            cipher.init(
                    Cipher.ENCRYPT_MODE,
                    new SecretKeySpec(Srp.digest(aes ? "SHA-256" : "SHA-1", secret), aes ? "AES" : RC4),
                    aes ? new IvParameterSpec(iv) : null);
            return new KeyStream(cipher, new byte[PIECE_BYTES]);
        } catch (GeneralSecurityException unusable) {
            throw new WireException("its cipher " + name + " cannot be set up: " + unusable.getMessage());
        }
    }

    /** Encrypts or decrypts in place. */
    void apply(byte[] bytes, int start, int length) {
        try {
            // Given one array for both sides, the JDK would allocate a copy of it all.
            for (int at = start; cipher != null && at < start + length; at += piece.length) {
                int count = Math.min(piece.length, start + length - at);
                System.arraycopy(bytes, at, piece, 0, count);
                cipher.update(piece, 0, count, bytes, at);
            }
        } catch (ShortBufferException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
