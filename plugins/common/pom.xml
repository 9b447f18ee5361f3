<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>bytebound</groupId>
    <artifactId>bytebound-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>bytebound-plugin-common</artifactId>
  <description>What the Maven and Gradle plug-ins of bytebound share</description>
</project>
