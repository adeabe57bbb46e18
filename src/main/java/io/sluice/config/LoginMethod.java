package io.sluice.config;

/** How a client proves who it is, where the protocol leaves that choice to it. */
public enum LoginMethod {
    /** By the password. */
    PASSWORD,
    /** 4D: by the password's MD5 digest. Whoever reads that can log in with it, so it is no substitute for TLS. */
    MD5,
    /** MonoDB: by the TLS client certificate. */
    CERTIFICATE
}
