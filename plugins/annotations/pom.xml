<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>bytebound</groupId>
    <artifactId>bytebound-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>bytebound-annotations</artifactId>
  <description>The annotations that bytebound reads</description>

  <build>
    <!-- The sources that `bytebound annotations` writes. -->
    <sourceDirectory>../../amortized/java</sourceDirectory>
    <plugins>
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
