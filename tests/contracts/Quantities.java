import java.math.BigInteger;

/** The values in one call of what contracts speak of, such as `arg0` and `len'(this)`. */
interface Quantities {
  /** Null if it cannot be measured. */
  BigInteger value(String quantity);
}
