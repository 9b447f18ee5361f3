import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Enumeration;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Holds a call against `gives` and `stores`, by the identity of the elements. A source that would be
 * used up by listing it is not checked.
 */
final class ElementRule {
  private ElementRule() {}

  static void check(Trial seen, Findings findings) {
    Contract contract = seen.target.contract();
    if (!seen.isComplete() || contract.gives == null && contract.stores == null) return;
    if (seen.arguments.stream().anyMatch(argument -> argument.isHuge)) return;
    Trial trial = new Trial(seen.target, seen.receiver, seen.arguments);
    Set<Object> given = allowed(trial, contract.gives), stored = allowed(trial, contract.stores);
    Set<Object> before = trial.receiver == null ? identities(List.of()) : allowed(trial, "elements of this");
    if (trial.call().thrown != null) return;
    if (stored != null && before != null) {
      stored.addAll(before);
      if (!isAmong(listed(trial.values.get("this").object), stored)) findings.add(seen, "stores something else");
    }
    if (given != null && !isAmong(shown(contract.gives, trial.result), given)) {
      findings.add(seen, "gives something else");
    }
  }

  /** The objects that a clause such as `elements of this` or `arg0` allows, or null if they are not known. */
  private static Set<Object> allowed(Trial trial, String clause) {
    if (clause != null && clause.contains(" or ")) {
      String[] sides = clause.split(" or ");
      Set<Object> first = allowed(trial, sides[0]), second = allowed(trial, sides[1]);
      if (first == null || second == null) return null;
      first.addAll(second);
      return first;
    }
    if (clause == null || !clause.matches("((element|elements|entries) of )?(this|arg\\d+)")) return null;
    Value subject = trial.values.get(clause.substring(clause.lastIndexOf(' ') + 1));
    if (subject == null) return null;
    if (!clause.contains(" ")) return identities(Collections.singletonList(subject.object));
    List<Object> elements = Lengths.usesUp(subject.object) ? null : listed(subject.object);
    return elements == null ? null : identities(elements);
  }

  /** What the result shows of its source. */
  private static List<Object> shown(String clause, Object result) {
    if (clause.startsWith("element ")) return Collections.singletonList(result);
    List<Object> elements = listed(result);
    if (elements != null && clause.startsWith("entries ")) elements.replaceAll(ElementRule::valueOfEntry);
    return elements;
  }

  /** The elements of a map are its values. Null if the object has none that can be listed. */
  private static List<Object> listed(Object object) {
    List<Object> elements = new ArrayList<>();
    try {
      if (object instanceof Spy) return null;
      else if (object instanceof Collection<?> collection) elements.addAll(collection);
      else if (object instanceof Map<?, ?> map) elements.addAll(map.values());
      else if (object instanceof Map.Entry<?, ?> entry) elements.add(entry.getValue());
      else if (object instanceof Optional<?> optional) optional.ifPresent(elements::add);
      else if (object instanceof Object[] array) Collections.addAll(elements, array);
      else if (object instanceof Iterator<?> iterator) iterator.forEachRemaining(elements::add);
      else if (object instanceof Enumeration<?> each) each.asIterator().forEachRemaining(elements::add);
      else if (object instanceof Stream<?> stream) stream.sequential().forEach(elements::add);
      else return null;
    } catch (RuntimeException broken) {
      return null;
    }
    return elements;
  }

  private static Object valueOfEntry(Object element) {
    return element instanceof Map.Entry<?, ?> entry ? entry.getValue() : element;
  }

  /** A map may make a new entry each time, so an entry stands for its value. */
  private static Set<Object> identities(List<Object> elements) {
    Set<Object> set = Collections.newSetFromMap(new IdentityHashMap<>());
    elements.forEach(element -> set.add(valueOfEntry(element)));
    return set;
  }

  /** Null has no size, so it is allowed anywhere. */
  private static boolean isAmong(List<Object> elements, Set<Object> allowed) {
    return elements == null
        || elements.stream().map(ElementRule::valueOfEntry).allMatch(one -> one == null || allowed.contains(one));
  }
}
