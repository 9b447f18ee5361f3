package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The cells that a method may use, and the tokens that pay for its run.
 *
 * <p>An assertion is <code>{ facts | cells | tokens }</code>. This one gives a token for each node of the
 * list {@code p}, and two more: <code>{ | lseg(1, &#64;arg p, null) | 2 }</code>. A name in the place of a
 * number asks {@code bytebound verify} for the least amount that will do.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Requires {
  /**
   * What holds on entry.
   *
   * @return an assertion
   */
  String value();

  /**
   * What a token pays for.
   *
   * @return {@code consume}, {@code instructions}, {@code allocations}, {@code heap-bytes} or
   *     {@code calls:GLOB}
   */
  String metric() default "consume";
}
