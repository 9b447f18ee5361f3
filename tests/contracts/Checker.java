import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** Calls every method that has a contract, and applies the rules to each call. */
final class Checker {
  /** `-Deffort=N` makes about N times as many calls. */
  private static final int EFFORT = Integer.getInteger("effort", 1);
  /** The calls of one method are spread over its receivers, but each receiver gets a few. */
  private static final int CALLS_PER_METHOD = EFFORT * (AllocationRule.COUNTS_OBJECTS ? 12 : 60);
  private static final int CALLS_PER_RECEIVER = EFFORT * (AllocationRule.COUNTS_OBJECTS ? 1 : 3);
  /** So many are drawn for a contract under which no call has returned. */
  private static final int MOST_DRAWS = 300;
  /** A call with a huge number is made only if its contract charges less than this. */
  private static final double AFFORDABLE = 1e6;
  /** How many of the objects that one maker returns become samples. */
  private static final int SAMPLES_PER_MAKER = 4;

  final Findings findings = new Findings();
  /** Those under which a call has returned. */
  final Set<Contract> exercised = new HashSet<>();
  final Probes probes = new Probes();
  final Set<Class<?>> spied = new LinkedHashSet<>(Samples.SPIED);
  long calls;
  private final Contracts contracts;
  private final Samples samples;
  private final List<Target> targets = new ArrayList<>();
  private final Set<List<Object>> done = new HashSet<>();
  /** Those under which a call ran out of memory, which takes too long to do twice. */
  private final Set<Contract> exhausting = new HashSet<>();

  Checker(Contracts contracts) throws IllegalAccessException {
    this.contracts = contracts;
    List<Target> all = Target.all(contracts);
    for (Target target : all) {
      if (target.contract().owner.equals(target.owner()) || contracts.describes(target.owner())) spied.add(target.type());
      List.of(target.code().getParameterTypes()).stream().filter(Class::isInterface).forEach(spied::add);
    }
    Spies.generate(spied);
    for (Target target : all) {
      if (target.isCallable()) targets.add(target);
      if (target.inHeir() != null) targets.add(target.inHeir());
    }
    samples = new Samples(spied);
  }

  void run() {
    List<Sample> made = new ArrayList<>();
    for (Target target : targets) {
      Contract contract = target.contract();
      boolean hasOwnName = contract.madeClass() != null && Signatures.load(contract.madeClass()) == null;
      // The analyzer has a rule of its own for a buffer around a sequence.
      boolean isLeftOut = "java.nio.CharBuffer".equals(contract.madeClass());
      if ((!contract.holds.isEmpty() || hasOwnName) && !isLeftOut) addMadeBy(target, made);
    }
    made.forEach(samples::add);
    for (Target target : targets) {
      List<Sample> receivers = receivers(target);
      for (Sample receiver : receivers) {
        // A class that inherits a contract brings the same receivers again.
        if (target.hasReceiver() && !done.add(List.of(target.contract(), target.signature(), receiver))) continue;
        int count = Math.max(CALLS_PER_RECEIVER, CALLS_PER_METHOD / receivers.size());
        exercise(target, receiver, count);
      }
    }
    Watchdog.watch(null);
  }

  /** A static method or a constructor has the one receiver null. */
  private List<Sample> receivers(Target target) {
    List<Sample> receivers = new ArrayList<>();
    if (!target.hasReceiver()) receivers.add(null);
    else samples.receivers(target.type()).stream()
        .filter(one -> target.appliesTo(one, contracts)).forEach(receivers::add);
    return receivers;
  }

  /** Makes `count` different calls, and more while most of them throw. */
  private void exercise(Target target, Sample receiver, int count) {
    Random random = new Random((target.signature() + receiver).hashCode());
    Set<List<Sample>> tried = new HashSet<>();
    int returned = 0;
    int draws = target.code().getParameterCount() == 0 ? 1 : count;
    for (int draw = 0; draw < draws || returned < draws / 3 && draw < 4 * draws || isUntried(target, draw); draw++) {
      List<Sample> arguments = samples.draw(target, receiver, random);
      Trial trial = tried.add(arguments) ? attempt(target, receiver, arguments) : null;
      if (trial == null) continue;
      calls++;
      if (trial.thrown == null) {
        returned++;
        exercised.add(target.contract());
      }
      if (!AllocationRule.COUNTS_OBJECTS) {
        OutcomeRule.check(trial, findings);
        CallbackRule.check(contracts, trial, findings);
        ElementRule.check(trial, findings);
        probes.note(trial);
      }
      AllocationRule.check(trial, findings);
    }
  }

  private boolean isUntried(Target target, int draws) {
    return draws < MOST_DRAWS && !exercised.contains(target.contract());
  }

  /** Null if the call would take too long. */
  private Trial attempt(Target target, Sample receiver, List<Sample> arguments) {
    Trial trial = new Trial(target, receiver, arguments).measured();
    Contract contract = target.contract();
    boolean isHuge = arguments.stream().anyMatch(argument -> argument.isHuge);
    if (isHuge && (exhausting.contains(contract) || contract.steps(trial)
        + contract.chargedBytes(trial) > AFFORDABLE)) {
      return null;
    }
    Watchdog.watch(trial);
    if (trial.run().thrown instanceof OutOfMemoryError) exhausting.add(contract);
    return trial;
  }

  /** The results of a contract with `holds` become samples, so what they hold is what it says. */
  private void addMadeBy(Target target, List<Sample> made) {
    List<Sample> receivers = receivers(target);
    Random random = new Random(target.signature().hashCode());
    Set<String> names = new HashSet<>();
    for (int draw = 0; draw < 100 && names.size() < SAMPLES_PER_MAKER && !receivers.isEmpty(); draw++) {
      Sample receiver = receivers.get(random.nextInt(receivers.size()));
      List<Sample> arguments = samples.draw(target, receiver, random);
      if (arguments.contains(Sample.NULL) || arguments.stream().anyMatch(argument -> argument.isHuge)) continue;
      Trial trial = new Trial(target, receiver, arguments).call();
      // All but the last hold only spies, which see every call.
      boolean isSpiedOn = target.contract().holds.stream().allMatch(held -> trial.sample(held).isSpy());
      boolean wantsSpies = names.size() < SAMPLES_PER_MAKER - 1 && draw < 80;
      if (trial.thrown != null || wantsSpies && !isSpiedOn || !names.add(trial.toString())) continue;
      boolean isUsed = names.size() % 2 == 0;
      String madeAs = target.isConstructor() ? target.owner() : target.contract().madeClass();
      made.add(new Sample(trial.toString(), madeAs,
          value -> make(new Trial(target, receiver, arguments), value, isUsed)));
    }
  }

  /** An output that is used has something in its buffer, and an iterator has something to remove. */
  private static Object make(Trial trial, Value value, boolean isUsed) throws IOException {
    Object made = trial.measured().call().result;
    value.maker = trial.target;
    trial.target.contract().holds.forEach(held -> value.held.add(trial.values.get(held)));
    if (made instanceof Closeable) value.prepaid = Math.max(0, -AllocationRule.excess(trial));
    if (isUsed && made instanceof OutputStream output) output.write('x');
    if (isUsed && made instanceof Writer writer) writer.write('x');
    if (made instanceof Iterator<?> each && trial.target.contract().holds.isEmpty() && each.hasNext()) each.next();
    return made;
  }
}
