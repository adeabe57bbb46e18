/** Sluice, a reactive database client. What is exported here is the public API. */
@SuppressWarnings("requires-transitive-automatic") // Their types are in our signatures, and they have no descriptors.
module io.sluice {
    requires transitive r2dbc.spi;
    requires transitive reactor.core;
    requires transitive org.reactivestreams;
    requires transitive reactor.netty.core;
    requires transitive io.netty.handler;
    requires io.netty.buffer;
    requires io.netty.common;
    requires io.netty.resolver;
    requires io.netty.resolver.dns;
    requires io.netty.transport;
    requires com.github.luben.zstd_jni;
    requires java.sql;
    requires java.xml;
    requires jdk.net;
    requires static org.jspecify;
    requires static com.fasterxml.jackson.databind;
    requires static tools.jackson.databind;
    requires static info.picocli;
    requires static io.netty.codec;
    requires static io.netty.codec.http;
    requires static micrometer.core;
    requires static micrometer.registry.prometheus;
    requires static kotlin.stdlib;
    requires static kotlinx.coroutines.core;
    requires static kotlinx.coroutines.reactive;
    requires static kotlinx.coroutines.reactor;
    requires static r2dbc.pool;
    requires static spring.beans;
    requires static spring.context;
    requires static spring.core;
    requires static spring.data.commons;
    requires static spring.data.r2dbc;
    requires static spring.data.relational;
    requires static spring.r2dbc;
    requires static spring.tx;

    exports io.sluice;
    exports io.sluice.bridge;
    exports io.sluice.codec;
    exports io.sluice.config;
    exports io.sluice.fourd.api;
    exports io.sluice.kotlin;
    exports io.sluice.monodb.api;
    exports io.sluice.spring.api;

    opens io.sluice.cli to
            info.picocli;
    opens io.sluice.spring to
            spring.core;

    uses io.sluice.codec.Codec;
    uses java.sql.Driver;

    provides io.r2dbc.spi.ConnectionFactoryProvider with
            io.sluice.SluiceConnectionFactoryProvider,
            io.sluice.bridge.embedded.EmbeddedBridgeProvider;
}
