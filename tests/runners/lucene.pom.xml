<!-- The parser and the analysers with which Solr and Elasticsearch read a file of synonyms. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wordmend</groupId>
  <artifactId>lucene-for-tests</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-analysis-common</artifactId>
      <version>9.12.3</version>
    </dependency>
  </dependencies>
</project>
