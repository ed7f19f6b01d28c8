<!-- A Flink cluster and Beam's job server for it, as one class path. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wordmend</groupId>
  <artifactId>flink-for-tests</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.beam</groupId>
      <artifactId>beam-runners-flink-1.20</artifactId>
      <version>2.77.0</version>
    </dependency>
    <!-- Without it the servers write no log. -->
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <version>2.0.16</version>
    </dependency>
  </dependencies>
</project>
