package bytebound;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A limit on the amortized cost of an instance method.
 *
 * <p>Any sequence of calls on one object, from its constructor on, costs at most the sum of their
 * amortized costs. Methods without this annotation get the least that works. The promises of one
 * class in one metric stand or fall together.
 */
@Documented
@Repeatable(Amortized.List.class)
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Amortized {
  /**
   * The limit.
   *
   * @return a class such as {@code O(1)}, or a formula such as {@code 24 + 8*len(more)}
   */
  String value();

  /**
   * What is counted.
   *
   * @return {@code instructions}, {@code allocations}, {@code heap-bytes}, {@code consume} or
   *     {@code calls:GLOB}
   */
  String metric() default "instructions";

  /** Holds the promises of a method that has several. The compiler writes it. */
  @Documented
  @Retention(RetentionPolicy.CLASS)
  @Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
  @interface List {
    /**
     * The promises.
     *
     * @return one for each metric
     */
    Amortized[] value();
  }
}
