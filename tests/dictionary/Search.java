import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.lucene.analysis.*;
import org.apache.lucene.analysis.core.FlattenGraphFilter;
import org.apache.lucene.analysis.core.WhitespaceAnalyzer;
import org.apache.lucene.analysis.en.EnglishAnalyzer;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.analysis.synonym.*;
import org.apache.lucene.document.*;
import org.apache.lucene.index.*;
import org.apache.lucene.search.*;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.util.QueryBuilder;

/**
 * Each folder that is named has the files rules, documents and queries. For each way of parsing the rules, this writes
 * a file there with Lucene's refusal, or with a line for each query: the documents that have it as a phrase, when it
 * is analysed without the rules and with them.
 */
public class Search {
    public static void main(String[] folders) throws Exception {
        for (String folder : folders) {
            search(Path.of(folder), "solr", new WhitespaceAnalyzer());
            search(Path.of(folder), "elasticsearch", chain(tokens -> tokens));
            search(Path.of(folder), "stop-first", chain(Search::stopped));
        }
    }

    static TokenStream stopped(TokenStream tokens) {
        return new StopFilter(tokens, EnglishAnalyzer.ENGLISH_STOP_WORDS_SET);
    }

    static Analyzer chain(UnaryOperator<TokenStream> rest) {
        return new Analyzer() {
            protected TokenStreamComponents createComponents(String field) {
                var tokenizer = new StandardTokenizer();
                return new TokenStreamComponents(tokenizer, rest.apply(new LowerCaseFilter(tokenizer)));
            }
        };
    }

    static void search(Path folder, String way, Analyzer forRules) throws Exception {
        var parser = new SolrSynonymParser(true, true, forRules);
        try {
            parser.parse(new StringReader(Files.readString(folder.resolve("rules"))));
        } catch (ParseException error) {
            Files.writeString(folder.resolve(way), "refused: " + error.getCause().getMessage());
            return;
        }
        SynonymMap rules = parser.build();
        UnaryOperator<TokenStream> synonyms = tokens -> new SynonymGraphFilter(tokens, rules, false);
        var index = new ByteBuffersDirectory();
        var settings = new IndexWriterConfig(chain(tokens -> new FlattenGraphFilter(synonyms.apply(tokens))));
        try (var writer = new IndexWriter(index, settings)) {
            for (String text : Files.readAllLines(folder.resolve("documents"))) {
                writer.addDocument(List.of(new TextField("text", text, Field.Store.NO)));
            }
        }
        var searcher = new IndexSearcher(DirectoryReader.open(index));
        var builders = List.of(new QueryBuilder(chain(tokens -> tokens)), new QueryBuilder(chain(synonyms)));
        var out = new StringBuilder();
        for (String query : Files.readAllLines(folder.resolve("queries"))) {
            var found = new ArrayList<String>();
            for (var builder : builders) {
                var hits = searcher.search(builder.createPhraseQuery("text", query), 1000).scoreDocs;
                found.add(Arrays.toString(Arrays.stream(hits).mapToInt(hit -> hit.doc).sorted().toArray()));
            }
            out.append(found).append("\n");
        }
        Files.writeString(folder.resolve(way), out);
    }
}
