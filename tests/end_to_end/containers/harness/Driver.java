import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/**
 * Chooses sequences of calls: random ones, and ones that watch the costs to stay where they are high.
 *
 * <p>A line of input is {@code tag class metric calls size...}. For each sequence it prints {@code tag
 * strategy;method cost size...;...}.
 */
public final class Driver {
  private static final int RANDOM_SEQUENCES = 4;
  private static final int TRIPLES = 12;
  private static final int OTHER_PAIRS = 40;

  private final String tag;
  private final Subject subject;
  private final List<Subject.Move> moves;
  private final Random random = new Random(0);

  private Driver(String tag, Subject subject) {
    this.tag = tag;
    this.subject = subject;
    moves = subject.moves();
  }

  public static void main(String[] args) throws Exception {
    ClassLoader loader = new CountingLoader(Path.of(args[0]));
    for (String line : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
      List<String> words = List.of(line.split(" "));
      Class<?> type = loader.loadClass(words.get(1));
      int calls = Integer.parseInt(words.get(3));
      Subject subject = new Subject(type, words.get(2), calls, words.subList(4, words.size()));
      new Driver(words.get(0), subject).tryAll();
    }
  }

  private void tryAll() {
    for (int i = 0; i < RANDOM_SEQUENCES; i++) {
      attempt("random", i, this::wander);
    }
    List<List<Subject.Move>> pairs = new ArrayList<>();
    for (Subject.Move move : moves) {
      attempt("only " + move, 0, run -> repeat(run, List.of(move)));
      moves.forEach(other -> pairs.add(List.of(move, other)));
    }
    for (int i = 0; i < TRIPLES; i++) {
      List<Subject.Move> cycle = random.ints(3, 0, moves.size()).mapToObj(moves::get).toList();
      attempt("fill, then " + cycle, subject.large(), run -> repeat(fill(run), cycle));
    }
    // Pairs with the move that fills the container matter most, and are all tried.
    Collections.shuffle(pairs, random);
    pairs.sort((a, b) -> Boolean.compare(b.contains(filler()), a.contains(filler())));
    int tried = Math.min(pairs.size(), 2 * moves.size() + OTHER_PAIRS);
    for (List<Subject.Move> pair : pairs.subList(0, tried)) {
      int capacity = pair.contains(filler()) ? subject.large() : random.nextInt(3);
      attempt("fill, then " + pair, capacity, run -> repeat(fill(run), pair));
      if (pair.get(1) == filler()) {
        attempt("fill from 1, then " + pair, 1, run -> repeat(fill(run), pair));
        attempt("from empty, " + pair, capacity, run -> repeat(run, pair));
        attempt("each once, then " + pair, capacity, run -> repeat(tour(run), pair));
        attempt("seesaw " + pair, 1, run -> seesaw(fill(run), pair));
        attempt("brim, then " + pair, 1, run -> repeat(brim(run), pair));
        attempt("brim, then only " + pair.get(0), 1, run -> repeat(brim(run), pair.subList(0, 1)));
      }
    }
  }

  private Subject.Move filler() {
    return moves.get(0);
  }

  private void attempt(String strategy, int capacity, Consumer<Subject.Run> calls) {
    Subject.Run run = subject.start(capacity);
    calls.accept(run);
    System.out.println(tag + " " + strategy + " from " + capacity + run.log);
  }

  /** Phases in which a few moves are drawn at random. */
  private void wander(Subject.Run run) {
    while (!run.isOver()) {
      List<Subject.Move> few = new ArrayList<>(List.of(filler()));
      random.ints(3, 0, moves.size()).forEach(at -> few.add(moves.get(at)));
      for (int left = random.nextInt(subject.calls / 4); left > 0; left--) {
        run.make(few.get(random.nextInt(few.size())));
      }
    }
  }

  private static void repeat(Subject.Run run, List<Subject.Move> cycle) {
    while (!run.isOver()) {
      cycle.forEach(run::make);
    }
  }

  /** Stays with each move until it is dear, as it is where an array grows or shrinks. */
  private void seesaw(Subject.Run run, List<Subject.Move> pair) {
    for (int turn = 0; !run.isOver(); turn++) {
      untilDear(run, pair.get(turn % 2), subject.calls);
    }
  }

  /** Fills it somewhat, and on to the next dear call. */
  private Subject.Run fill(Subject.Run run) {
    for (int i = 0; i < subject.calls / 5; i++) {
      run.make(filler());
    }
    untilDear(run, filler(), subject.calls / 2);
    return run;
  }

  /** Makes each move once, which hands out all that can be. */
  private Subject.Run tour(Subject.Run run) {
    moves.forEach(run::make);
    return run;
  }

  /** Stops one call before {@link #fill} would. */
  private Subject.Run brim(Subject.Run run) {
    for (int left = fill(subject.start(1)).made - 1; left > 0; left--) {
      run.make(filler());
    }
    return run;
  }

  private void untilDear(Subject.Run run, Subject.Move move, int patience) {
    while (patience-- > 0 && !run.isOver() && run.make(move) < 40 + subject.calls / 8) {
      // The test makes the call.
    }
  }
}
