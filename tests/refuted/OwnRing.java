// The method makes the ring itself, so no caller can meet a condition that it is acyclic.
public class OwnRing {
  public static final class Link {
    public Link next;
    public void walk() { if (next != null) next.walk(); }
  }

  //! hangs
  public static void ring() {
    Link only = new Link();
    only.next = only;
    only.walk();
  }
}
