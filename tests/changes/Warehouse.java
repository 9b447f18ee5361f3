import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
import java.util.logging.Logger;
import java.util.stream.*;

/** Pull requests on a warehouse service. A line marked old or new exists in that version alone. */
public class Warehouse {
  public record Part(String code, int weight, List<String> labels) {}
  public record Shipment(long id, long depot, List<Part> parts) {}
  public record Depot(long id, String city) {}
  public record Page(List<Shipment> content, boolean hasNext) {}

  public interface StockRepo {
    Optional<Depot> depot(long id);
    List<Shipment> pending();
    Page page(int number);
    void update(Shipment shipment);
  }

  public interface Rule { boolean allows(Part part); }

  //! harmful metric=calls:*Repo.*
  public static class LazyGetterQueries {
    static class Row {
      StockRepo repo; long depotId; Depot depot;
      /*old*/ Depot depot() { return depot; }
      /*new*/ Depot depot() { if (depot == null) depot = repo.depot(depotId).orElseThrow(); return depot; }
    }
    public List<String> cities(List<Row> rows) { return rows.stream().map(Row::depot).map(Depot::city).toList(); }
  }

  //! harmful metric=calls:*Repo.*
  public static class QueryInConstructor {
    static class View {
      final String city;
      /*old*/ View(Shipment s, StockRepo repo) { city = ""; }
      /*new*/ View(Shipment s, StockRepo repo) { city = repo.depot(s.depot()).map(Depot::city).orElse(""); }
    }
    public List<View> views(StockRepo repo) {
      List<View> views = new ArrayList<>();
      for (Iterator<Shipment> it = repo.pending().iterator(); it.hasNext(); ) views.add(new View(it.next(), repo));
      return views;
    }
  }

  //! harmful metric=calls:*Repo.*
  public static class QueryInTask {
    StockRepo repo;
    public void store(List<Shipment> all, Executor pool) {
      /*old*/ pool.execute(() -> repo.update(all.get(0)));
      /*new*/ for (Shipment s : all) CompletableFuture.runAsync(() -> repo.update(s), pool);
    }
  }

  //! harmful metric=calls:*Repo.*
  public static class QueryInFieldFunction {
    StockRepo repo;
    /*old*/ private final Predicate<Shipment> known = s -> s.depot() > 0;
    /*new*/ private final Predicate<Shipment> known = s -> repo.depot(s.depot()).isPresent();
    public long count(List<Shipment> all) { return all.stream().filter(known).count(); }
  }

  //! harmful metric=calls:*Repo.*
  public static class QueryInRecursion {
    StockRepo repo;
    public int known(List<Shipment> all, int from) {
      if (from >= all.size() || from < 0) return 0;
      /*old*/ return 1 + known(all, from + 1);
      /*new*/ return (repo.depot(all.get(from).depot()).isPresent() ? 1 : 0) + known(all, from + 1);
    }
  }

  //! harmless metric=calls:*Repo.*
  public static class QueriesOnceLazily {
    StockRepo repo;
    public int count(List<Shipment> all, long id) {
      int n = 0;
      /*old*/ Depot home = repo.depot(id).orElseThrow();
      /*new*/ Depot home = null;
      for (Shipment s : all) {
        /*new*/ if (home == null) home = repo.depot(id).orElseThrow();
        if (s.depot() == home.id()) n++;
      }
      return n;
    }
  }

  //! harmless metric=calls:*Repo.*
  public static class QueriesBothEnds {
    StockRepo repo;
    public long known(long from, long to) {
      /*old*/ return repo.depot(from).isPresent() ? 1 : 0;
      /*new*/ return Stream.of(from, to).map(repo::depot).flatMap(Optional::stream).count();
    }
  }

  //! harmless metric=calls:*Repo.*
  public static class QueryAsFallback {
    StockRepo repo;
    public Depot find(List<Depot> cached, long id) {
      /*old*/ return cached.stream().filter(d -> d.id() == id).findAny().orElse(null);
      /*new*/ return cached.stream().filter(d -> d.id() == id).findAny().or(() -> repo.depot(id)).orElseThrow();
    }
  }

  //! harmful
  public static class CountsByFrequency {
    public Map<String, Integer> counts(List<String> codes) {
      Map<String, Integer> counts = new HashMap<>();
      /*old*/ for (String code : codes) counts.merge(code, 1, Integer::sum);
      /*new*/ for (String code : codes) counts.put(code, Collections.frequency(codes, code));
      return counts;
    }
  }

  //! harmful
  public static class MaximumInEachRound {
    public int heaviest(List<Integer> weights) {
      int n = 0;
      /*old*/ int most = Collections.max(weights);
      /*old*/ for (int w : weights) if (w == most) n++;
      /*new*/ for (int w : weights) if (w == Collections.max(weights)) n++;
      return n;
    }
  }

  //! harmful
  public static class LogsAllSoFar {
    public List<String> codes(List<Part> parts, Logger log) {
      List<String> done = new ArrayList<>();
      for (Part p : parts) {
        done.add(p.code());
        /*new*/ log.info("done: " + String.join(", ", done));
      }
      return done;
    }
  }

  //! harmful
  public static class Prepends {
    public List<Part> reversed(List<Part> parts) {
      List<Part> out = new ArrayList<>();
      /*old*/ out.addAll(parts);
      /*old*/ Collections.reverse(out);
      /*new*/ parts.forEach(p -> out.add(0, p));
      return out;
    }
  }

  //! harmful
  public static class ConsumesBySubstring {
    public int fields(String line) {
      int n = 0;
      /*old*/ for (int i = 0; i < line.length(); i++) if (line.charAt(i) == ',') n++;
      /*new*/ for (int at; (at = line.indexOf(',')) >= 0; n++) line = line.substring(at + 1);
      return n;
    }
  }

  //! harmful
  public static class AppendsToField {
    /*old*/ private final StringBuilder journal = new StringBuilder();
    /*new*/ private String journal = "";
    /*old*/ void note(String text) { journal.append(text); }
    /*new*/ void note(String text) { journal += text; }
    public void noteAll(List<Part> parts) { parts.forEach(p -> note(p.code())); }
  }

  //! harmful
  public static class FormatsOntoItself {
    public String list(List<Part> parts) {
      /*old*/ StringJoiner text = new StringJoiner(", ");
      /*old*/ for (Part p : parts) text.add(p.code());
      /*new*/ String text = "";
      /*new*/ for (Part p : parts) text = String.format("%s, %s", text, p.code());
      return text.toString();
    }
  }

  //! harmful
  public static class ImmutableAppend {
    record Load(List<Part> parts) {
      /*new*/ Load with(Part p) { List<Part> more = new ArrayList<>(parts); more.add(p); return new Load(more); }
    }
    public Load load(List<Part> parts) {
      /*old*/ return new Load(new ArrayList<>(parts));
      /*new*/ Load load = new Load(List.of());
      /*new*/ for (Part p : parts) load = load.with(p);
      /*new*/ return load;
    }
  }

  //! harmful
  public static class RuleScans {
    static class Banned implements Rule {
      /*old*/ Set<String> codes;
      /*new*/ List<String> codes;
      public boolean allows(Part part) { return !codes.contains(part.code()); }
    }
    public long allowed(List<Part> parts, Rule rule) { return parts.stream().filter(rule::allows).count(); }
  }

  //! harmful
  public static class SortsByPosition {
    public void sort(List<Part> parts, List<String> order) {
      /*old*/ parts.sort(Comparator.comparing(Part::code));
      /*new*/ parts.sort(Comparator.comparingInt(p -> order.indexOf(p.code())));
    }
  }

  //! harmful
  public static class ScansEntries {
    public int known(List<Part> parts, Map<String, Integer> stock) {
      int n = 0;
      for (Part p : parts) {
        /*old*/ if (stock.containsKey(p.code())) n++;
        /*new*/ for (Map.Entry<String, Integer> e : stock.entrySet()) if (e.getKey().equalsIgnoreCase(p.code())) { n++; break; }
      }
      return n;
    }
  }

  //! harmful
  public static class SumsEachPrefix {
    public long[] sums(int[] weights) {
      long[] sums = new long[weights.length];
      /*old*/ for (int i = 1; i < weights.length; i++) sums[i] = sums[i - 1] + weights[i];
      /*new*/ for (int i = 1; i < weights.length; i++) sums[i] = Arrays.stream(weights, 0, i + 1).sum();
      return sums;
    }
  }

  //! harmful
  public static class SkipsToEachElement {
    public int total(Set<Part> parts) {
      int sum = 0;
      /*old*/ for (Part p : parts) sum += p.weight();
      /*new*/ for (int i = 0; i < parts.size(); i++) sum += parts.stream().skip(i).findFirst().get().weight();
      return sum;
    }
  }

  //! harmful
  public static class QueueChecksItself {
    public int visit(Map<String, List<String>> links, String start) {
      Deque<String> queue = new ArrayDeque<>(List.of(start));
      /*old*/ Set<String> seen = new HashSet<>();
      /*new*/ List<String> seen = new ArrayList<>();
      while (!queue.isEmpty())
        for (String next : links.getOrDefault(queue.poll(), List.of()))
          if (!seen.contains(next)) { seen.add(next); queue.add(next); }
      return seen.size();
    }
  }

  //! harmful
  public static class ThirdSize {
    public int routes(List<Depot> from, List<Depot> to, List<Long> closed) {
      int n = 0;
      /*old*/ for (Depot a : from) for (Depot b : to) if (a.id() != b.id()) n++;
      /*new*/ for (Depot a : from) for (Depot b : to) if (a.id() != b.id() && !closed.contains(b.id())) n++;
      return n;
    }
  }

  //! harmful
  public static class PairsOfOwnChildren {
    public int twins(List<Shipment> all) {
      int n = 0;
      /*old*/ for (Shipment s : all) for (Part p : s.parts()) n++;
      /*new*/ for (Shipment s : all) for (Part p : s.parts()) if (s.parts().indexOf(p) != s.parts().lastIndexOf(p)) n++;
      return n;
    }
  }

  //! harmful
  public static class NeverTurnsThePage {
    StockRepo repo;
    public int count() {
      int n = 0, number = 0;
      Page page = repo.page(number);
      while (page.hasNext()) {
        n += page.content().size();
        /*old*/ page = repo.page(++number);
      }
      return n;
    }
  }

  //! harmless
  public static class SumsGrid {
    public int rows(int[][] grid) { return grid.length; }
    /*new*/ public long sum(int[][] grid, int rows, int columns) {
    /*new*/   long sum = 0;
    /*new*/   for (int r = 0; r < rows; r++) for (int c = 0; c < columns; c++) sum += grid[r][c];
    /*new*/   return sum;
    /*new*/ }
  }

  //! harmless
  public static class WalksPages {
    StockRepo repo;
    public int weight() {
      int sum = 0;
      /*old*/ for (Shipment s : repo.pending()) sum += s.parts().size();
      /*new*/ Page page;
      /*new*/ int number = 0;
      /*new*/ do { page = repo.page(number++); for (Shipment s : page.content()) sum += s.parts().size(); } while (page.hasNext());
      return sum;
    }
  }

  //! harmless
  public static class SearchesByHalving {
    public int known(List<Long> ids, List<Long> sorted, long[] table) {
      int n = 0;
      /*old*/ for (long id : ids) if (id > 0) n++;
      /*new*/ for (long id : ids) if (Collections.binarySearch(sorted, id) >= 0 || Arrays.binarySearch(table, id) >= 0) n++;
      return n;
    }
  }

  //! harmless
  public static class KeepsTopTen {
    public Collection<Integer> top(List<Integer> weights) {
      /*old*/ return weights;
      /*new*/ PriorityQueue<Integer> top = new PriorityQueue<>();
      /*new*/ for (int w : weights) { top.add(w); if (top.size() > 10) top.poll(); }
      /*new*/ return top;
    }
  }

  //! harmless
  public static class SortsEachGroup {
    public Map<Long, List<Shipment>> byDepot(List<Shipment> all) {
      Map<Long, List<Shipment>> groups = new HashMap<>();
      for (Shipment s : all) groups.computeIfAbsent(s.depot(), k -> new ArrayList<>()).add(s);
      /*new*/ groups.values().forEach(group -> group.sort(Comparator.comparingLong(Shipment::id)));
      /*new*/ groups.replaceAll((depot, group) -> List.copyOf(group));
      return groups;
    }
  }

  //! harmless
  public static class GathersChildren {
    public List<String> labels(List<Shipment> all) {
      List<String> labels = new ArrayList<>();
      /*old*/ for (Shipment s : all) labels.add("" + s.id());
      /*new*/ for (Shipment s : all) for (Part p : s.parts()) labels.addAll(p.labels());
      return labels;
    }
  }

  //! harmless
  public static class RunsFixedChecks {
    /*new*/ private final List<Predicate<Part>> checks = List.of(p -> p.weight() > 0, p -> !p.code().isBlank());
    /*new*/ private static final Map<String, Integer> LIMITS = new HashMap<>();
    /*new*/ static { LIMITS.put("A", 1); }
    public long valid(List<Part> parts) {
      /*old*/ return parts.size();
      /*new*/ return parts.stream().filter(p -> checks.stream().allMatch(c -> c.test(p)) && !LIMITS.containsValue(p.weight())).count();
    }
  }

  //! harmless
  public static class ComparesByHand {
    /*new*/ static boolean startsWith(String text, String start) {
    /*new*/   for (int i = 0; i < start.length(); i++) if (i >= text.length() || text.charAt(i) != start.charAt(i)) return false;
    /*new*/   return true;
    /*new*/ }
    public long matching(List<Part> parts, String prefix) {
      /*old*/ return parts.stream().filter(p -> p.code().equals(prefix)).count();
      /*new*/ return parts.stream().filter(p -> startsWith(p.code(), prefix)).count();
    }
  }

  //! harmless
  public static class ReusesBuffer {
    public List<String> rows(List<Shipment> all) {
      List<String> rows = new ArrayList<>();
      StringBuilder row = new StringBuilder();
      for (Shipment s : all) {
        /*old*/ rows.add("" + s.id());
        /*new*/ row.setLength(0);
        /*new*/ for (Part p : s.parts()) row.append(p.code());
        /*new*/ rows.add(row.toString());
      }
      return rows;
    }
  }

  //! harmless
  public static class ViewInEachRound {
    private final List<Part> parts = new ArrayList<>();
    public void add(Part part) { parts.add(part); }
    /*old*/ public List<Part> parts() { return parts; }
    /*new*/ public List<Part> parts() { return Collections.unmodifiableList(parts); }
    public int total() {
      int sum = 0;
      for (int i = 0; i < parts().size(); i++) sum += parts().get(i).weight();
      return sum;
    }
  }

  //! harmless
  public static class RemovesFromSet {
    public void drop(Set<String> codes, List<Part> gone, Map<String, Part> index) {
      /*old*/ codes.clear();
      /*new*/ gone.forEach(p -> { codes.remove(p.code()); index.keySet().remove(p.code()); });
      /*new*/ index.keySet().retainAll(codes);
    }
  }

  //! harmless
  public static class ParsesEachLine {
    public int size(String text) { return text.length(); }
    /*new*/ public List<List<String>> parse(String text, String separator) {
    /*new*/   List<List<String>> rows = new ArrayList<>();
    /*new*/   for (String line : text.split("\n")) rows.add(Arrays.stream(line.split(separator)).map(String::trim).toList());
    /*new*/   return rows;
    /*new*/ }
  }
}
