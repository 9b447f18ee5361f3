import java.util.*;

// The caller ties the cycle that its callee's condition rules out. The test of `key`,
// which 12345 passes, hides the witness.
public class OwnKnot {
  static long turns, key;

  static final class Folder { final List<Folder> inside = new ArrayList<>(); }

  static void count(Folder folder) { turns++; for (Folder own : folder.inside) count(own); }

  //! hangs
  static void holdsItself(int n) {
    if (key * key * key != 1881365963625L) return;
    Folder folder = new Folder();
    folder.inside.add(folder);
    count(folder);
  }

  static Folder knot() { Folder folder = new Folder(); folder.inside.add(folder); return folder; }

  //! hangs
  static void getsKnot(int n) {
    if (key * key * key != 1881365963625L) return;
    count(knot());
  }

  //! hangs
  static void closesInput(Folder folder) {
    if (key * key * key != 1881365963625L) return;
    folder.inside.add(folder);
    count(folder);
  }

  static final class Tree { Tree left, right; }

  static void walk(Tree root) {
    Deque<Tree> waiting = new ArrayDeque<>();
    waiting.add(root);
    while (!waiting.isEmpty()) { Tree t = waiting.remove(); if (t.left != null) waiting.add(t.left); if (t.right != null) waiting.add(t.right); turns++; }
  }

  //! hangs
  static void closesTree(Tree root) {
    if (key * key * key != 1881365963625L) return;
    root.left = root;
    walk(root);
  }
}
