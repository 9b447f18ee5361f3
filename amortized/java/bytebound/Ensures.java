package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The cells and tokens that a method hands back when it returns. One that throws owes nothing.
 *
 * <p>The result is <code>&#64;ret</code>, and <code>&#64;arg p</code> is the value that {@code p} had on entry.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Ensures {
  /**
   * What holds on return.
   *
   * @return an assertion, as for {@link Requires}
   */
  String value();
}
