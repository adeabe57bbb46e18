package io.sluice;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.sluice.transport.Wire;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who may know whom. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(location -> location.contains(SluiceClient.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .getPath()))
            .importPackages("io.sluice");
    private static final String SEAM = "codec text value config sql transport protocol";

    @Test
    void eachPackageKnowsOnlyThoseBelowIt() {
        Map<String, String> allowed = new HashMap<>(Map.of(
                "codec",
                "",
                "value",
                "codec",
                "config",
                "codec text",
                "sql",
                "config",
                "transport",
                "config text value",
                "protocol",
                SEAM,
                "r2dbc",
                SEAM,
                "bridge",
                SEAM + " oconnector postgresql",
                "root",
                SEAM + " client pool r2dbc oconnector nuodb fourd monodb postgresql",
                "cli",
                SEAM + " root r2dbc bridge postgresql"));
        List.of("oconnector", "nuodb", "fourd", "monodb", "postgresql")
                .forEach(protocol -> allowed.put(protocol, SEAM));
        allowed.put("text", "");
        allowed.put("pool", SEAM + " r2dbc");
        allowed.put("client", SEAM + " pool r2dbc");
        allowed.put("spring", "protocol value pool root");
        allowed.put("kotlin", "root value client");

        assertThat(CLASSES)
                .isNotEmpty()
                .allSatisfy(type -> assertThat(type.getDirectDependenciesFromSelf().stream()
                                .map(dependency -> dependency.getTargetClass().getBaseComponentType())
                                .filter(target -> target.getName().startsWith("io.sluice."))
                                .map(ArchitectureTest::layer)
                                .distinct())
                        .as(type.getName())
                        .isSubsetOf((layer(type) + " " + allowed.get(layer(type))).split(" ", -1)));
    }

    @Test
    void theBridgeHasLayers() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("entry")
                .definedBy("io.sluice.bridge")
                .layer("server")
                .definedBy("..bridge.server..")
                .layer("wire")
                .definedBy("..bridge.wire..")
                .layer("session")
                .definedBy("..bridge.session..")
                .layer("database")
                .definedBy("..bridge.database..")
                .whereLayer("server")
                .mayOnlyAccessLayers("wire", "session")
                .whereLayer("session")
                .mayOnlyAccessLayers("wire", "database")
                .whereLayer("wire")
                .mayNotAccessAnyLayer()
                .whereLayer("database")
                .mayNotAccessAnyLayer()
                .check(CLASSES);
        assertThat(CLASSES.stream()
                        .filter(type -> type.getPackageName().equals("io.sluice.bridge"))
                        .map(JavaClass::getName))
                .allMatch(name -> name.matches("io.sluice.bridge.(Bridge(\\$.*)?|package-info)"));
    }

    @ParameterizedTest
    @CsvSource({
        "server, java.sql.. io.sluice.sql..",
        "wire, java.sql.. java.net..",
        "session, java.net.. io.sluice.config.. ..h2.. ..postgresql.. ..oracle.. ..mariadb.. ..sqlite.. ..duckdb.."
    })
    void aLayerOfTheBridgeKnowsNothingOf(String layer, String packages) {
        noClasses()
                .that()
                .resideInAPackage("..bridge." + layer + "..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages.split(" ", -1))
                .check(CLASSES);
    }

    @Test
    void noAdapterKnowsAnother() {
        slices().matching("..bridge.database.(h2|postgresql|oracle|mariadb|sqlite|duckdb)..")
                .should()
                .notDependOnEachOther()
                .check(CLASSES);
    }

    @Test
    void bothRoutesToPostgresqlShareOnlyWhatKnowsNoEventLoop() {
        noClasses()
                .that()
                .resideInAnyPackage("..bridge..", "io.sluice.postgresql.message", "io.sluice.postgresql.type")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.sluice.postgresql", "io.sluice.postgresql.api")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(Wire.class)
                .check(CLASSES);
    }

    @Test
    void referenceCountedBuffersStayInTheTransport() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.sluice.transport")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.netty.buffer..", "io.netty.channel..")
                .check(CLASSES);
    }

    @Test
    void optionalDependenciesStayAtTheEdges() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..bridge..", "..cli..", "..spring..", "..kotlin..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "java.sql..", "org.h2..", "picocli..", "org.springframework..", "kotlin..", "kotlinx..")
                .check(CLASSES);
    }

    @Test
    void onlyThePoolAndSpringNeedR2dbcPool() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..spring..")
                .and()
                .haveNameNotMatching("io.sluice.SluicePool.*")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.r2dbc.pool..")
                .check(CLASSES);
    }

    @Test
    void onlyRecordMappingAndTheEdgesReflect() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..bridge..", "..kotlin..")
                .and()
                .haveNameNotMatching("io.sluice.(client.mapping|value.ArrayConversions).*")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("java.lang.reflect")
                .check(CLASSES);
    }

    private static String layer(JavaClass type) {
        // These are plain data, which any layer may know.
        if (type.isEquivalentTo(ErrorDetails.class) || type.isEquivalentTo(Notification.class)) {
            return "codec";
        }
        String[] parts = type.getPackageName().split("\\.", -1);
        return parts.length == 2 ? "root" : parts[2];
    }
}
