<!-- A Spark cluster and Beam's job server for it, as one class path. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wordmend</groupId>
  <artifactId>spark-for-tests</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <!-- Spark refuses any Jackson but its own, and Beam would bring a newer one. -->
  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>com.fasterxml.jackson</groupId>
        <artifactId>jackson-bom</artifactId>
        <version>2.15.2</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>
  <dependencies>
    <!-- Spark comes first, so that its versions of shared libraries win. -->
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-core_2.12</artifactId>
      <version>3.5.0</version>
    </dependency>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-streaming_2.12</artifactId>
      <version>3.5.0</version>
    </dependency>
    <dependency>
      <groupId>org.apache.beam</groupId>
      <artifactId>beam-runners-spark-3</artifactId>
      <version>2.77.0</version>
    </dependency>
  </dependencies>
</project>
