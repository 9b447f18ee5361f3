package bytebound.runtime;

import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * The shape of all that an object reaches through the program's fields, arrays, collections and causes. A
 * proof follows only some of those links, so what it sees is no larger and has no more cycles.
 */
final class Structure {
  private static final int OPEN = 0;

  private record Visit(Object node, List<Object> children, Iterator<Object> rest) {}

  /** The longest chain from each object; {@link #OPEN} while it is being visited. */
  private final Map<Object, Integer> heights = new IdentityHashMap<>();
  private final Deque<Visit> path = new ArrayDeque<>();
  private final Object root;

  boolean isCyclic;
  boolean isShared;

  Structure(Object root) throws IllegalAccessException {
    this.root = root;
    if (root != null) {
      open(root);
    }
    while (!path.isEmpty()) {
      Visit visit = path.peek();
      if (visit.rest.hasNext()) {
        open(visit.rest.next());
      } else {
        int below = visit.children.stream().mapToInt(heights::get).max().orElse(0);
        heights.put(path.pop().node, below + 1);
      }
    }
  }

  private void open(Object node) throws IllegalAccessException {
    Integer known = heights.putIfAbsent(node, OPEN);
    if (known != null) {
      isShared = true;
      isCyclic |= known == OPEN;
      return;
    }
    List<Object> children = new ArrayList<>();
    if (!(node.getClass().getClassLoader() instanceof Loader) || node instanceof Object[]) {
      children.addAll(Sizes.elements(node));
    }
    // An empty collection counts where it is an element, as any number of them can be.
    List<Object> empty = children.stream().filter(own -> isCollection(own) && !isNode(own)).toList();
    for (Field field : Arguments.fields(node.getClass())) {
      children.add(field.get(node));
    }
    if (node instanceof Throwable thrown) {
      children.add(thrown.getCause());
    }
    children.removeIf(child -> !isNode(child));
    children.addAll(empty);
    path.push(new Visit(node, children, children.iterator()));
  }

  private static boolean isCollection(Object value) {
    return value instanceof java.util.Collection || value instanceof Map;
  }

  private static boolean isNode(Object value) {
    return value instanceof Object[]
        || value instanceof Throwable
        || value != null && value.getClass().getClassLoader() instanceof Loader
        || !Sizes.elements(value).isEmpty();
  }

  long nodes() {
    return heights.size();
  }

  /** Among cycles, no chain of distinct objects is longer than their number. */
  long depth() {
    return isCyclic ? nodes() : heights.getOrDefault(root, 0);
  }
}
