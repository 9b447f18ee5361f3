package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * What holds whenever a loop is about to test its condition. A loop without one has it inferred.
 *
 * <p><code>&#64;var t</code> is the current value of the variable {@code t}.
 */
@Documented
@Repeatable(Invariants.class)
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Invariant {
  /**
   * Which loop is meant.
   *
   * @return the argument of the call of {@link Loop#invariant} before the loop
   */
  int id();

  /**
   * What holds.
   *
   * @return an assertion, as for {@link Requires}
   */
  String value();
}
