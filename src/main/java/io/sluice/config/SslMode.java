package io.sluice.config;

/** How much of the server's identity a TLS connection checks. */
public enum SslMode {
    /** No TLS. */
    DISABLE,
    /** Encrypts, and accepts any certificate unless {@code sslRootCert} is given. */
    REQUIRE,
    /** Encrypts, and accepts only a trusted certificate. */
    VERIFY_CA,
    /** Encrypts, and accepts only a trusted certificate that names the host. */
    VERIFY_FULL
}
