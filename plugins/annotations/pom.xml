<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>bytebound</groupId>
    <artifactId>bytebound-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>bytebound-annotations</artifactId>
  <description>The annotations that bytebound reads, and a processor that checks their syntax</description>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <compileSourceRoots>
            <!-- The sources that `bytebound annotations` writes. -->
            <root>${project.basedir}/../../amortized/java</root>
            <root>${project.basedir}/src/main/java</root>
          </compileSourceRoots>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifestEntries>
              <Automatic-Module-Name>bytebound</Automatic-Module-Name>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
