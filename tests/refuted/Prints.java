import java.util.*;

// Overrides of Object's methods that come back to their own object. The counter keeps the search for a witness from a repeated state.
public class Prints {
  static long turns;

  record Wrapper(Inner inner) {}

  static final class Inner {
    Wrapper outer;

    @Override public String toString() { turns++; return "in " + outer; }
  }

  static final class Parent {
    final List<Child> children = new ArrayList<>();

    @Override public String toString() { return "parent of " + children; }

    @Override public int hashCode() { return children.hashCode(); }
  }

  static final class Child {
    Object parent;

    @Override public String toString() { return "child of " + parent; }

    @Override public int hashCode() { return Objects.hashCode(parent); }
  }

  //! hangs
  static String throughRecord(int n) {
    Inner inner = new Inner();
    inner.outer = new Wrapper(inner);
    return inner.outer.toString();
  }

  //! hangs
  static String linkedUpLast(int n) {
    Parent parent = new Parent();
    Child child = new Child();
    parent.children.add(child);
    child.parent = parent;
    return parent.toString();
  }

  //! hangs
  static boolean addedLast(int n) {
    Parent parent = new Parent();
    Child child = new Child();
    child.parent = parent;
    parent.children.add(child);
    return new HashSet<>().add(parent);
  }
}
