/**
 * Finds out that one call of a method is back in an earlier state, by Brent's method: the state at
 * each loop head is compared with one that is saved at ever longer intervals.
 *
 * <p>A state is the head, the local variables and {@link Meter#effects}. Equal states mean that
 * nothing else has changed, so the run repeats for ever. A loop that writes memory is never caught.
 */
public final class Activation {
  private final long[] numbers;
  private final Object[] references;
  private long visits;
  private boolean saving;
  private boolean same;
  private int position;

  public Activation(int locals) {
    numbers = new long[locals + 2];
    references = new Object[locals + 2];
  }

  public Activation arrive(int head) {
    saving = Long.bitCount(++visits) == 1;
    same = !saving;
    position = 0;
    return holds(head).holds(Meter.effects);
  }

  public Activation holds(long number) {
    if (saving) {
      numbers[position] = number;
    }
    same &= numbers[position++] == number;
    return this;
  }

  public Activation holds(Object reference) {
    if (saving) {
      references[position] = reference;
    }
    same &= references[position++] == reference;
    return this;
  }

  public void depart() {
    if (same) {
      throw Meter.stop = Meter.REPEATED;
    }
  }
}
