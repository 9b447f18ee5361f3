import java.nio.ByteBuffer;
import java.util.*;

// Each nearly makes progress by what it holds. The counter keeps the search for a witness from a repeated state.
public class Unmarked {
  static long turns;

  //! hangs
  static void unmarks(int n) {
    boolean[] seen = new boolean[2];
    for (int i = 0; !seen[i]; i = 1 - i) { seen[i] = true; seen[1 - i] = false; turns++; }
  }

  //! hangs
  static void marksAnother(int n) {
    boolean[] seen = new boolean[2];
    for (int i = 0; !seen[i]; turns++) seen[i + 1] = true;
  }

  //! hangs
  static void throughAlias(int n) {
    boolean[] seen = new boolean[1];
    boolean[][] both = { seen };
    while (!seen[0]) { seen[0] = true; both[0][0] = false; turns++; }
  }

  //! hangs
  static void throughBuffer(int n) {
    byte[] seen = new byte[1];
    ByteBuffer view = ByteBuffer.wrap(seen);
    while (seen[0] == 0) { seen[0] = 1; view.put(0, (byte) 0); turns++; }
  }

  //! hangs
  static void dropsBits(int n) {
    byte[] seen = new byte[1];
    for (int mark = 256; seen[0] == 0; turns++) seen[0] = (byte) mark;
  }

  //! hangs
  static void filled(int n) {
    int[] seen = new int[1];
    while (seen[0] == 0) { seen[0] = 1; Arrays.fill(seen, 0); turns++; }
  }

  //! hangs
  static void newRows(int n) {
    boolean[][] grid = new boolean[1][1];
    while (!grid[0][0]) { grid[0][0] = true; grid[0] = new boolean[1]; turns++; }
  }

  //! hangs
  static void distanceIsBlank(int n) {
    int[] distance = { -2, -1 };
    while (distance[1] == -1) { distance[1] = distance[0] + 1; turns++; }
  }

  //! hangs
  static void pointsUp(int n) {
    int[] next = new int[3];
    next[2] = 1;
    next[1] = 2;
    for (int i = 2; next[i] != i; turns++) i = next[i];
  }

  //! hangs
  static void staysAtZero(int n) {
    int[] next = new int[3];
    for (int i = 2; i >= 0; turns++) i = next[i];
  }

  static final class Tree { Tree left, right; }

  //! hangs
  static void putsBack(int n) {
    Deque<Tree> waiting = new ArrayDeque<>();
    waiting.add(new Tree());
    while (!waiting.isEmpty()) { Tree t = waiting.remove(); waiting.add(t); if (t.left != null) waiting.add(t.left); turns++; }
  }

  //! hangs
  static void grafts(int n) {
    Deque<Tree> waiting = new ArrayDeque<>();
    waiting.add(new Tree());
    while (!waiting.isEmpty()) { Tree t = waiting.remove(); t.left = new Tree(); waiting.add(t.left); turns++; }
  }

  static final class Folder { final List<Folder> inside = new ArrayList<>(); }

  static int count(Folder folder) {
    int all = 1;
    for (Folder own : folder.inside) all += count(own);
    return all;
  }

  //! hangs
  static void holdsItself(int n) {
    Folder folder = new Folder();
    folder.inside.add(folder);
    count(folder);
  }

  //! hangs
  static void halvesForEver(int n) {
    for (double left = 8; left >= 0; left /= 2) turns++;
  }

  //! hangs
  static void lowestBitOfZero(int n) {
    for (int i = 0; i < 8; i += i & -i) turns++;
  }
}
