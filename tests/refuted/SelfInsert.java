// The JDK reads a builder that is inserted into itself while it writes it.
public class SelfInsert {
  //! ends
  static void insertA(String s) {
    StringBuilder b = new StringBuilder("ab");
    b.insert(1, b);
    while (b.charAt(2) == 'b') {}
  }
}
