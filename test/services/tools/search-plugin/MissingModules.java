import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.*;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.core.KeywordTokenizer;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.node.DiscoveryNodes;
import org.elasticsearch.common.io.stream.NamedWriteableRegistry;
import org.elasticsearch.common.settings.*;
import org.elasticsearch.features.NodeFeature;
import org.elasticsearch.index.analysis.*;
import org.elasticsearch.indices.analysis.AnalysisModule.AnalysisProvider;
import org.elasticsearch.plugins.*;
import org.elasticsearch.rest.*;
import org.elasticsearch.xcontent.*;
import org.elasticsearch.xpack.core.ilm.*;

/**
 * Stands in for two modules that the published test distribution lacks. Lifecycle: it checks a policy with Elastic's
 * own parser and remembers it until the server stops, but moves no index from phase to phase. Analysis: it supplies
 * the names that the index of API keys uses for e-mail addresses.
 */
public class MissingModules extends Plugin implements ActionPlugin, AnalysisPlugin {
  private static final NamedXContentRegistry PARSERS = new NamedXContentRegistry(List.of(
      new NamedXContentRegistry.Entry(LifecycleType.class, new ParseField(TimeseriesLifecycleType.TYPE),
          (parser, context) -> TimeseriesLifecycleType.INSTANCE),
      action(SetPriorityAction.NAME, SetPriorityAction::parse),
      action(SearchableSnapshotAction.NAME, SearchableSnapshotAction::parse)));

  private final Map<String, String> policies = new ConcurrentHashMap<>();

  private static NamedXContentRegistry.Entry action(String name, Function<XContentParser, LifecycleAction> parse) {
    return new NamedXContentRegistry.Entry(LifecycleAction.class, new ParseField(name), parser -> parse.apply(parser));
  }

  @Override
  public List<Setting<?>> getSettings() {
    return List.of(LifecycleSettings.LIFECYCLE_NAME_SETTING);
  }

  @Override
  public Map<String, AnalysisProvider<TokenizerFactory>> getTokenizers() {
    return Map.of("uax_url_email",
        (index, environment, name, settings) -> TokenizerFactory.newFactory(name, KeywordTokenizer::new));
  }

  @Override
  public Map<String, AnalysisProvider<TokenFilterFactory>> getTokenFilters() {
    AnalysisProvider<TokenFilterFactory> unchanged = (index, environment, name, settings) -> new TokenFilterFactory() {
      @Override
      public String name() {
        return name;
      }

      @Override
      public TokenStream create(TokenStream tokens) {
        return tokens;
      }
    };
    return Map.of("pattern_capture", unchanged, "unique", unchanged);
  }

  private RestResponse answer(RestRequest request) throws java.io.IOException {
    String name = request.param("name");
    if (request.method() == RestRequest.Method.GET) {
      String body = policies.get(name);
      return body == null
          ? new RestResponse(RestStatus.NOT_FOUND, "application/json", "{}")
          : new RestResponse(RestStatus.OK, "application/json", "{\"" + name + "\":" + body + "}");
    }
    String body = request.content().utf8ToString();
    var configuration = XContentParserConfiguration.EMPTY.withRegistry(PARSERS);
    try (XContentParser parser = XContentType.JSON.xContent().createParser(configuration, body)) {
      // Steps past {"policy":
      for (int token = 0; token < 3; token++) parser.nextToken();
      LifecyclePolicy.parse(parser, name).validate();
    }
    policies.put(name, body);
    return new RestResponse(RestStatus.OK, "application/json", "{\"acknowledged\":true}");
  }

  @Override
  public List<RestHandler> getRestHandlers(Settings settings, NamedWriteableRegistry writeables,
      RestController controller, ClusterSettings cluster, IndexScopedSettings scoped, SettingsFilter filter,
      IndexNameExpressionResolver resolver, Supplier<DiscoveryNodes> nodes, Predicate<NodeFeature> features) {
    return List.of(new BaseRestHandler() {
      @Override
      public String getName() {
        return "lifecycle_stand_in";
      }

      @Override
      public List<Route> routes() {
        return List.of(new Route(RestRequest.Method.GET, "/_ilm/policy/{name}"),
            new Route(RestRequest.Method.PUT, "/_ilm/policy/{name}"));
      }

      @Override
      protected RestChannelConsumer prepareRequest(RestRequest request, NodeClient client) throws java.io.IOException {
        RestResponse response = answer(request);
        return channel -> channel.sendResponse(response);
      }
    });
  }
}
