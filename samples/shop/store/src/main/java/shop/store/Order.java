package shop.store;

import java.util.List;

/** What one customer has bought. */
public record Order(long id, long customer, List<Line> lines) {
  /** Some units of one product. */
  public record Line(long cents, int quantity) {}

  /** Returns the price of all its lines. */
  public long cents() {
    long sum = 0;
    for (Line line : lines) {
      sum += line.cents() * line.quantity();
    }
    return sum;
  }
}
