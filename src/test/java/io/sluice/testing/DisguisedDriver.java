package io.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** A JDBC driver that passes another's database off as an unknown product. Its URLs are the other's with a prefix. */
public final class DisguisedDriver extends org.h2.Driver {
    public static final String PREFIX = "jdbc:disguised:";

    /** Writes a jar by which a bridge finds a driver of the tests, and returns its directory. */
    public static Path jarIn(Path directory, Class<?> driver) throws IOException {
        try (ZipOutputStream jar = new ZipOutputStream(Files.newOutputStream(directory.resolve("disguised.jar")))) {
            jar.putNextEntry(new ZipEntry("META-INF/services/java.sql.Driver"));
            jar.write(driver.getName().getBytes(UTF_8));
        }
        return directory;
    }

    @Override
    public boolean acceptsURL(String url) {
        return url.startsWith(PREFIX);
    }

    @Override
    public java.sql.Connection connect(String url, Properties login) throws SQLException {
        java.sql.Connection real = DriverManager.getConnection(url.substring(PREFIX.length()), login);
        return answering(
                java.sql.Connection.class,
                real,
                "getMetaData",
                answering(DatabaseMetaData.class, real.getMetaData(), "getDatabaseProductName", "Unknown"));
    }

    private static <T> T answering(Class<T> type, T real, String name, Object answer) {
        return type.cast(Proxy.newProxyInstance(
                DisguisedDriver.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    try {
                        return method.getName().equals(name) ? answer : method.invoke(real, arguments);
                    } catch (InvocationTargetException thrown) {
                        throw thrown.getCause();
                    }
                }));
    }
}
