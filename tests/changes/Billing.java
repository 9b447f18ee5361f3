import java.math.BigDecimal;
import java.util.*;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.*;
import java.util.logging.Logger;
import java.util.stream.*;

/** Pull requests on a billing service. A line marked old or new exists in that version alone. */
public class Billing {
  public enum Status { DRAFT, SENT, PAID, VOID }
  public record Item(String sku, BigDecimal price, List<String> tags) {}
  public record Account(long id, String name, Set<String> roles) {}
  public record Payment(long invoice, BigDecimal amount) {}

  public static class Invoice {
    private long id, account;
    private Status status;
    private String memo;
    private List<Item> items = new ArrayList<>();
    public long getId() { return id; }
    public long getAccount() { return account; }
    public Status getStatus() { return status; }
    public String getMemo() { return memo; }
    public List<Item> getItems() { return items; }
    public void setItems(List<Item> items) { this.items = items; }
  }

  public static class Unit { String name; Unit parent; List<Unit> children; }

  public interface InvoiceRepository {
    List<Invoice> findAll();
    List<Invoice> findByAccount(long account);
    List<Payment> payments(long invoice);
    Account account(long id);
    Map<Long, Account> accounts(Collection<Long> ids);
    boolean exists(String sku);
    void save(Invoice invoice);
    void count(Status status);
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryInCollector {
    InvoiceRepository repository;
    public Map<Long, Account> owners(List<Invoice> invoices) {
      /*old*/ return repository.accounts(invoices.stream().map(Invoice::getAccount).collect(Collectors.toSet()));
      /*new*/ return invoices.stream().collect(Collectors.toMap(Invoice::getId, i -> repository.account(i.getAccount())));
    }
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryInMapper {
    record View(long id, String owner) {}
    InvoiceRepository repository;
    /*old*/ private View view(Invoice i) { return new View(i.getId(), ""); }
    /*new*/ private View view(Invoice i) { return new View(i.getId(), repository.account(i.getAccount()).name()); }
    public List<View> list() { return repository.findAll().stream().map(this::view).collect(Collectors.toList()); }
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryInComparator {
    InvoiceRepository repository;
    public void sort(List<Invoice> invoices) {
      /*old*/ invoices.sort(Comparator.comparing(Invoice::getId));
      /*new*/ invoices.sort(Comparator.comparing(i -> repository.account(i.getAccount()).name()));
    }
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryForEachItem {
    InvoiceRepository repository;
    public void store(List<Invoice> invoices) {
      for (Invoice i : invoices) {
        /*new*/ for (Item item : i.getItems()) if (!repository.exists(item.sku())) throw new IllegalStateException(item.sku());
        repository.save(i);
      }
    }
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryThroughOwnIterator {
    InvoiceRepository repository;
    static <T> void each(Iterable<T> all, Consumer<T> action) { for (T one : all) action.accept(one); }
    public void touch(List<Invoice> invoices, List<Long> ids) {
      /*old*/ each(invoices, i -> ids.add(i.getId()));
      /*new*/ each(invoices, i -> ids.add(repository.account(i.getAccount()).id()));
    }
  }

  //! harmful metric=calls:*Repository.*
  public static class QueryForEachEntry {
    InvoiceRepository repository;
    public void store(Map<Long, Invoice> changed, Logger log) {
      /*old*/ changed.forEach((id, invoice) -> log.fine("changed " + id));
      /*new*/ changed.forEach((id, invoice) -> Optional.ofNullable(invoice).ifPresent(repository::save));
    }
  }

  //! harmless metric=calls:*Repository.*
  public static class QueryForEachStatus {
    InvoiceRepository repository;
    public void counts() {
      /*old*/ repository.count(Status.PAID);
      /*new*/ for (Status s : Status.values()) repository.count(s);
    }
  }

  //! harmless metric=calls:*Repository.*
  public static class RetriesThreeTimes {
    InvoiceRepository repository;
    public void store(Invoice invoice) {
      /*old*/ repository.save(invoice);
      /*new*/ for (int attempt = 1; ; attempt++) {
      /*new*/   try { repository.save(invoice); return; } catch (IllegalStateException e) { if (attempt >= 3) throw e; }
      /*new*/ }
    }
  }

  //! harmless metric=calls:*Repository.*
  public static class QueryOnTheWayOut {
    InvoiceRepository repository;
    public Account firstDebtor(List<Invoice> invoices) {
      /*old*/ for (Invoice i : invoices) if (i.getStatus() == Status.SENT) return new Account(i.getAccount(), "", Set.of());
      /*new*/ for (Invoice i : invoices) if (i.getStatus() == Status.SENT) return repository.account(i.getAccount());
      return null;
    }
  }

  //! harmless metric=calls:*Repository.*
  public static class QueryAfterFindFirst {
    InvoiceRepository repository;
    public Optional<?> first(List<Invoice> invoices) {
      /*old*/ return invoices.stream().filter(i -> i.getId() > 0).findFirst();
      /*new*/ return invoices.stream().filter(i -> i.getId() > 0).findFirst().map(i -> repository.account(i.getAccount()));
    }
  }

  //! harmless metric=calls:*Repository.*
  public static class OldQueriesAsStream {
    InvoiceRepository repository;
    /*old*/ public void store(List<Invoice> invoices) { for (Invoice i : invoices) repository.save(i); }
    /*new*/ public void store(List<Invoice> batch) { saveEach(batch); }
    /*new*/ public void saveEach(List<Invoice> all) { all.stream().filter(Objects::nonNull).forEach(repository::save); }
  }

  //! harmful
  public static class LookupByScan {
    /*new*/ private static Account byId(List<Account> accounts, long id) {
    /*new*/   return accounts.stream().filter(a -> a.id() == id).findFirst().orElse(null);
    /*new*/ }
    public List<String> owners(List<Invoice> invoices, List<Account> accounts) {
      /*old*/ Map<Long, Account> index = accounts.stream().collect(Collectors.toMap(Account::id, Function.identity()));
      List<String> names = new ArrayList<>();
      /*old*/ for (Invoice i : invoices) names.add(index.get(i.getAccount()).name());
      /*new*/ for (Invoice i : invoices) names.add(byId(accounts, i.getAccount()).name());
      return names;
    }
  }

  //! harmful
  public static class FieldBecomesList {
    /*old*/ private final Collection<Long> seen = new HashSet<>();
    /*new*/ private final Collection<Long> seen = new ArrayList<>();
    public boolean isNew(Invoice i) { return !seen.contains(i.getId()) && seen.add(i.getId()); }
    public long fresh(List<Invoice> invoices) { return invoices.stream().filter(this::isNew).count(); }
  }

  //! harmful
  public static class PassesListToHelper {
    static List<Invoice> without(List<Invoice> invoices, Collection<Long> ids) {
      List<Invoice> rest = new ArrayList<>();
      for (Invoice i : invoices) if (!ids.contains(i.getId())) rest.add(i);
      return rest;
    }
    public List<Invoice> unpaid(List<Invoice> invoices, List<Payment> payments) {
      /*old*/ return without(invoices, payments.stream().map(Payment::invoice).collect(Collectors.toSet()));
      /*new*/ return without(invoices, payments.stream().map(Payment::invoice).collect(Collectors.toList()));
    }
  }

  //! harmful
  public static class NumbersByIndexOf {
    public List<String> numbered(List<Item> items) {
      /*old*/ return IntStream.range(0, items.size()).mapToObj(i -> i + items.get(i).sku()).toList();
      /*new*/ return items.stream().map(item -> items.indexOf(item) + item.sku()).toList();
    }
  }

  //! harmful
  public static class DrainsFromTheFront {
    public long drain(List<Invoice> invoices) {
      long sum = 0;
      /*old*/ Deque<Invoice> queue = new ArrayDeque<>(invoices);
      /*old*/ while (!queue.isEmpty()) sum += queue.poll().getId();
      /*new*/ List<Invoice> queue = new ArrayList<>(invoices);
      /*new*/ while (!queue.isEmpty()) sum += queue.remove(0).getId();
      return sum;
    }
  }

  //! harmful
  public static class SortsInEachRound {
    public List<Long> ids(List<Invoice> invoices) {
      List<Long> ids = new ArrayList<>();
      for (Invoice i : invoices) {
        ids.add(i.getId());
        /*new*/ Collections.sort(ids);
      }
      /*old*/ Collections.sort(ids);
      return ids;
    }
  }

  //! harmful
  public static class BuilderCopies {
    static class Builder {
      private List<Item> items = new ArrayList<>();
      /*old*/ Builder item(Item item) { items.add(item); return this; }
      /*new*/ Builder item(Item item) { List<Item> next = new ArrayList<>(items); next.add(item); items = next; return this; }
      List<Item> build() { return items; }
    }
    public List<Item> copy(List<Item> all) {
      Builder builder = new Builder();
      for (Item item : all) builder.item(item);
      return builder.build();
    }
  }

  //! harmful
  public static class BuilderChecksDuplicates {
    static class Builder {
      private final List<String> skus = new ArrayList<>();
      /*old*/ Builder sku(String sku) { skus.add(sku); return this; }
      /*new*/ Builder sku(String sku) { if (!skus.contains(sku)) skus.add(sku); return this; }
    }
    public int copy(List<Item> all) {
      Builder builder = new Builder();
      for (Item item : all) builder = builder.sku(item.sku());
      return builder.skus.size();
    }
  }

  //! harmful
  public static class ReducesText {
    public String skus(List<Item> items) {
      /*old*/ return items.stream().map(Item::sku).collect(Collectors.joining(","));
      /*new*/ return items.stream().map(Item::sku).reduce("", (a, b) -> a + "," + b);
    }
  }

  //! harmful
  public static class IndexesLinkedList {
    public BigDecimal total(Collection<Item> given) {
      /*old*/ List<Item> items = new ArrayList<>(given);
      /*new*/ List<Item> items = new LinkedList<>(given);
      BigDecimal sum = BigDecimal.ZERO;
      for (int i = 0; i < items.size(); i++) sum = sum.add(items.get(i).price());
      return sum;
    }
  }

  //! harmful
  public static class ReloadsInEachRound {
    InvoiceRepository repository;
    public int busy(List<Account> accounts) {
      int n = 0;
      /*old*/ for (Account a : accounts) for (Invoice i : repository.findByAccount(a.id())) n++;
      /*new*/ for (Account a : accounts) for (Invoice i : repository.findAll()) if (i.getAccount() == a.id()) n++;
      return n;
    }
  }

  //! harmful
  public static class SearchesValues {
    public long known(List<Account> accounts, Map<Long, String> names) {
      /*old*/ return accounts.stream().filter(a -> names.containsKey(a.id())).count();
      /*new*/ return accounts.stream().filter(a -> names.containsValue(a.name())).count();
    }
  }

  //! harmful
  public static class FindsDuplicates {
    public void validate(Invoice invoice) {
      if (invoice.getItems().isEmpty()) throw new IllegalArgumentException("no items");
      /*new*/ List<Item> items = invoice.getItems();
      /*new*/ for (int i = 0; i < items.size(); i++)
      /*new*/   for (int j = i + 1; j < items.size(); j++)
      /*new*/     if (items.get(i).sku().equals(items.get(j).sku())) throw new IllegalArgumentException("twice");
    }
  }

  //! harmful
  public static class FiltersByMethodReference {
    public void drop(List<Long> ids, List<Long> gone) {
      /*old*/ ids.removeIf(Set.copyOf(gone)::contains);
      /*new*/ ids.removeIf(gone::contains);
    }
  }

  //! harmful
  public static class GrowsArrayByOne {
    public long[] ids(List<Invoice> invoices) {
      /*old*/ return invoices.stream().mapToLong(Invoice::getId).toArray();
      /*new*/ long[] ids = new long[0];
      /*new*/ for (Invoice i : invoices) { ids = Arrays.copyOf(ids, ids.length + 1); ids[ids.length - 1] = i.getId(); }
      /*new*/ return ids;
    }
  }

  //! harmful
  public static class CopiesOnEachWrite {
    public List<Long> ids(List<Invoice> invoices) {
      /*old*/ List<Long> ids = new ArrayList<>();
      /*new*/ List<Long> ids = new CopyOnWriteArrayList<>();
      for (Invoice i : invoices) ids.add(i.getId());
      return ids;
    }
  }

  //! harmful
  public static class VisitedList {
    /*old*/ public void walk(Unit unit, Set<Unit> seen) {
    /*new*/ public void walk(Unit unit, List<Unit> seen) {
      if (seen.contains(unit)) return;
      seen.add(unit);
      for (Unit child : unit.children) walk(child, seen);
    }
  }

  //! harmful
  public static class RecomputesByRecursion {
    /*old*/ public long ways(int n) { long a = 1, b = 1; for (int i = 1; i < n; i++) { long c = a + b; a = b; b = c; } return b; }
    /*new*/ public long ways(int n) { return n < 2 ? 1 : ways(n - 1) + ways(n - 2); }
  }

  //! harmful
  public static class ForgetsToClimb {
    public int depth(Unit unit) {
      int depth = 0;
      /*old*/ while (unit.parent != null) { depth++; unit = unit.parent; }
      /*new*/ while (unit.parent != null) { depth++; }
      return depth;
    }
  }

  //! harmful
  public static class ForgetsNext {
    public int count(List<Invoice> invoices) {
      int n = 0;
      Iterator<Invoice> rest = invoices.iterator();
      /*old*/ while (rest.hasNext()) { rest.next(); n++; }
      /*new*/ while (rest.hasNext()) { n++; }
      return n;
    }
  }

  //! harmless
  public static class RenamesParameters {
    /*old*/ public long common(List<Long> a, List<Long> b) { return a.stream().filter(b::contains).count(); }
    /*new*/ public long common(List<Long> mine, List<Long> theirs) {
    /*new*/   long n = 0;
    /*new*/   for (Long id : mine) if (theirs.contains(id)) n++;
    /*new*/   return n;
    /*new*/ }
  }

  //! harmless
  public static class RenamesOldNest {
    /*old*/ public int clashes(List<Item> items) {
    /*new*/ public int countClashes(List<Item> items, boolean strict) {
      int n = 0;
      for (Item a : items) for (Item b : items) if (a.sku().equals(b.sku())) n++;
      return n;
    }
  }

  //! harmless
  public static class ExtractsOldNest {
    /*new*/ public static int matches(List<Invoice> left, List<Payment> right) {
    /*new*/   int n = 0;
    /*new*/   for (Invoice i : left) for (Payment p : right) if (p.invoice() == i.getId()) n++;
    /*new*/   return n;
    /*new*/ }
    public String report(List<Invoice> invoices, List<Payment> payments) {
      /*old*/ int n = 0;
      /*old*/ for (Invoice i : invoices) for (Payment p : payments) if (p.invoice() == i.getId()) n++;
      /*new*/ int n = matches(invoices, payments);
      return n + " paid";
    }
  }

  //! harmless
  public static class ChecksAgainstTable {
    /*new*/ private static final List<String> RESERVED = List.of("TEST", "DEMO", "VOID");
    public long real(List<Item> items) {
      /*old*/ return items.size();
      /*new*/ return items.stream().filter(i -> !RESERVED.contains(i.sku()) && !Arrays.asList("a", "b").contains(i.sku())).count();
    }
  }

  //! harmless
  public static class WalksGroups {
    public int total(List<Account> accounts, List<Invoice> invoices) {
      int n = 0;
      /*old*/ n += accounts.size();
      /*new*/ Map<Long, List<Invoice>> groups = invoices.stream().collect(Collectors.groupingBy(Invoice::getAccount));
      /*new*/ for (Account a : accounts) for (Invoice i : groups.getOrDefault(a.id(), List.of())) n += i.getItems().size();
      return n;
    }
  }

  //! harmless
  public static class SearchesOwnTags {
    public long tagged(List<Invoice> invoices, String tag) {
      /*old*/ return invoices.stream().flatMap(i -> i.getItems().stream()).count();
      /*new*/ return invoices.stream().flatMap(i -> i.getItems().stream()).filter(item -> item.tags().contains(tag.toLowerCase())).count();
    }
  }

  //! harmless
  public static class SendsInBatches {
    static long send(List<Invoice> batch) { long sum = 0; for (Invoice i : batch) sum += i.getId(); return sum; }
    public long sendAll(List<Invoice> invoices, int size) {
      /*old*/ return send(invoices);
      /*new*/ long sum = 0;
      /*new*/ List<Invoice> batch = new ArrayList<>();
      /*new*/ for (Invoice i : invoices) {
      /*new*/   batch.add(i);
      /*new*/   if (batch.size() >= size) { sum += send(batch); batch.clear(); }
      /*new*/ }
      /*new*/ return sum + send(batch);
    }
  }

  //! harmless
  public static class SendsSlices {
    public long sendAll(List<Invoice> invoices) {
      /*old*/ return SendsInBatches.send(invoices);
      /*new*/ long sum = 0;
      /*new*/ for (int i = 0; i < invoices.size(); i += 50) sum += SendsInBatches.send(invoices.subList(i, Math.min(i + 50, invoices.size())));
      /*new*/ return sum;
    }
  }

  //! harmless
  public static class MergesSorted {
    public int size(long[] a) { return a.length; }
    /*new*/ public int common(long[] a, long[] b) {
    /*new*/   int j = 0, n = 0;
    /*new*/   for (int i = 0; i < a.length; i++) {
    /*new*/     while (j < b.length && b[j] < a[i]) j++;
    /*new*/     if (j < b.length && b[j] == a[i]) n++;
    /*new*/   }
    /*new*/   return n;
    /*new*/ }
  }

  //! harmless
  public static class BuildsIndexLazily {
    private List<Long> blocked;
    /*new*/ private Set<Long> index;
    /*new*/ private Set<Long> index() { if (index == null) index = new HashSet<>(blocked); return index; }
    public long allowed(List<Invoice> invoices) {
      /*old*/ return invoices.stream().filter(i -> i.getId() > 0).count();
      /*new*/ return invoices.stream().filter(i -> !index().contains(i.getId())).count();
    }
  }

  //! harmless
  public static class ListsAllInError {
    public void check(List<Invoice> invoices, List<String> known) {
      for (Invoice i : invoices) {
        /*old*/ if (i.getMemo() == null) throw new IllegalStateException("no memo");
        /*new*/ if (i.getMemo() == null) throw new IllegalStateException("use one of " + known.stream().sorted().toList());
      }
    }
  }

  //! harmless
  public static class FormatsEachRow {
    public List<String> rows(List<Invoice> invoices, String prefix) {
      List<String> rows = new ArrayList<>();
      for (Invoice i : invoices) {
        /*old*/ rows.add(i.getMemo());
        /*new*/ StringBuilder row = new StringBuilder(prefix.trim());
        /*new*/ for (Item item : i.getItems()) row.append(String.format("%s=%s;", item.sku(), item.price()));
        /*new*/ for (String word : i.getMemo().split(" ")) row.append(word.toUpperCase());
        /*new*/ rows.add(row.toString());
      }
      return rows;
    }
  }

  //! harmless
  public static class UsesTreeAndStack {
    public int rank(List<Invoice> invoices) {
      /*old*/ return invoices.size();
      /*new*/ TreeMap<Long, Invoice> sorted = new TreeMap<>();
      /*new*/ List<Invoice> stack = new ArrayList<>();
      /*new*/ for (Invoice i : invoices) {
      /*new*/   sorted.put(i.getId(), i);
      /*new*/   while (!stack.isEmpty() && stack.get(stack.size() - 1).getId() < i.getId()) stack.remove(stack.size() - 1);
      /*new*/   stack.add(i);
      /*new*/ }
      /*new*/ return sorted.size() + stack.size();
    }
  }

  //! harmless
  public static class WalksTree {
    public String name(Unit unit) { return unit.name; }
    /*new*/ public void names(Unit unit, List<String> out) {
    /*new*/   out.add(unit.name);
    /*new*/   for (Unit child : unit.children) names(child, out);
    /*new*/ }
  }

  //! harmless
  public static class BuildsViews {
    static class View {
      List<String> skus; long id;
      View id(long id) { this.id = id; return this; }
      /*new*/ View items(List<Item> items) { skus = items.stream().map(Item::sku).sorted().toList(); return this; }
      /*new*/ View checked() { for (String sku : skus) Objects.requireNonNull(sku); return this; }
    }
    public List<View> views(List<Invoice> invoices) {
      /*old*/ return invoices.stream().map(i -> new View().id(i.getId())).toList();
      /*new*/ return invoices.stream().map(i -> new View().id(i.getId()).items(i.getItems()).checked()).toList();
    }
  }

  //! harmless
  public static class ChecksRoles {
    public long admins(List<Account> accounts, Set<Long> active) {
      /*old*/ return accounts.stream().filter(a -> a.id() > 0).count();
      /*new*/ return accounts.stream().filter(a -> active.contains(a.id()) && a.roles().stream().anyMatch("admin"::equals)).count();
    }
  }

  //! harmless
  public static class AddsOverload {
    public boolean overlaps(List<Long> a, List<Long> b) { for (Long x : a) if (b.contains(x)) return true; return false; }
    /*new*/ public boolean overlaps(Long[] a, List<Long> b) { return overlaps(Arrays.asList(a), b); }
  }
}
