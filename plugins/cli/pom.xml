<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>bytebound</groupId>
    <artifactId>bytebound-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>bytebound-cli</artifactId>
  <packaging>pom</packaging>
  <description>The bytebound binary, with a classifier for each platform</description>
</project>
