package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A limit on the bound that bytebound finds by itself. {@code bytebound verify} fails beyond it. */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Bound {
  /**
   * The limit.
   *
   * @return a class such as {@code O(n log n)}, or a formula such as {@code 20 + 12*len(a)}
   */
  String value();

  /**
   * What is counted.
   *
   * @return {@code instructions}, {@code allocations}, {@code heap-bytes}, {@code stack} or
   *     {@code calls:GLOB}
   */
  String metric() default "instructions";
}
