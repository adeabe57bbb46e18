package io.sluice.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.sluice.SluiceClient;
import io.sluice.testing.Vectors;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Today's public API against the list of what 0.1.0 had. {@link #main} prints such a list for the classes on its class path. */
class ReleasedApiTest {
    @Test
    void everythingIsStillThereAndNothingNewMustBeImplemented() throws Exception {
        List<String> released = Vectors.text("api-0.1.0.txt").lines().toList();
        List<String> today = signatures();

        // A class may cease to be final, and may not become so.
        assertThat(released)
                .filteredOn(line ->
                        !today.contains(line) && !today.contains(line.replace("public final class", "public class")))
                .isEmpty();
        assertThat(today.stream()
                        .filter(line -> line.contains(": public abstract ")
                                && line.contains("(")
                                && released.stream()
                                        .anyMatch(old -> old.startsWith(line.substring(0, line.indexOf(':') + 1)))))
                .isNotEmpty()
                .isSubsetOf(released);
    }

    public static void main(String[] arguments) throws Exception {
        signatures().forEach(System.out::println);
    }

    private static List<String> signatures() throws Exception {
        String module = Files.readString(Path.of("src/main/java/module-info.java"));
        return new ClassFileImporter()
                        .importUrl(SluiceClient.class
                                .getProtectionDomain()
                                .getCodeSource()
                                .getLocation())
                        .stream()
                        .filter(type -> module.contains("exports " + type.getPackageName() + ";"))
                        .<Class<?>>map(JavaClass::reflect)
                        .filter(ReleasedApiTest::isPublic)
                        .flatMap(type -> signatures(type).map(line -> type.getName() + ": " + line))
                        .sorted()
                        .toList();
    }

    private static boolean isPublic(Class<?> type) {
        return Modifier.isPublic(type.getModifiers())
                && !type.isAnonymousClass()
                && (type.getEnclosingClass() == null || isPublic(type.getEnclosingClass()));
    }

    private static Stream<String> signatures(Class<?> type) {
        return Stream.of(
                        Stream.of(type.toGenericString()),
                        Stream.of(type.getGenericInterfaces()).map(each -> "implements " + each.getTypeName()),
                        Stream.of(type.getDeclaredConstructors()).map(Constructor::toGenericString),
                        Stream.of(type.getDeclaredMethods())
                                .filter(method -> !method.getName().startsWith("access$"))
                                .map(Method::toGenericString),
                        Stream.of(type.getDeclaredFields()).map(Field::toGenericString))
                .flatMap(lines -> lines)
                .filter(line -> line.matches("(public|protected|implements) .*"));
    }
}
