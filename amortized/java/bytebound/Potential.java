package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * What an object has saved up for its later calls. A class without one has it inferred.
 *
 * <p>The {@link Amortized} cost of a call is its own cost plus what it adds to the potential.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
public @interface Potential {
  /**
   * The potential.
   *
   * @return a formula over the object's sizes, such as {@code 8*nat(2*this.size - len(this.items))}
   */
  String value();

  /**
   * What it pays for.
   *
   * @return a metric, as for {@link Amortized}
   */
  String metric() default "instructions";
}
