import java.util.ArrayList;
import java.util.List;

/** Contracts that each leave out one thing, and the fault that the checker must find in them. */
final class SelfTest {
  /** The comment on a `method` line is the start of its fault. */
  private static final String WEAK = """
      class java.lang.String
        method charAt(I)C # throws java.lang.StringIndexOutOfBoundsException
        method substring(I)Ljava/lang/String; # returns without arg0 >= 1
          requires arg0 >= 1
        method indexOf(I)I # meets no ensures
          ensures result >= 0
        method trim()Ljava/lang/String; # does not return this
          returns this
        method getChars(II[CI)V # writes arg2
      class java.util.ArrayDeque
        method clear()V # resizes this
        method addAll(Ljava/util/Collection;)Z # stores something else
          stores arg0
      class java.util.Optional
        method orElse(Ljava/lang/Object;)Ljava/lang/Object; # gives something else
          gives element of this
      class java.lang.Integer
        method byteValue()B # meets no ensures
          ensures result == value(this)
      class java.util.Map$Entry
        method setValue(Ljava/lang/Object;)Ljava/lang/Object; # resizes what lies behind this
      class java.util.List
        method set(ILjava/lang/Object;)Ljava/lang/Object; # writes what lies behind this
      class java.io.Writer
        method write([C)V # calls write([CII) on this
      class java.util.Arrays
        method hashCode([Ljava/lang/Object;)I # calls too often hashCode() on any
          calls java.lang.Object.hashCode()I on any times 1
      class java.util.stream.Stream
        method peek(*) # calls accept(Ljava/lang/Object;) on arg0 lazily
          calls java.util.function.Consumer.accept(Ljava/lang/Object;)V on arg0 times len(this)
      class java.io.BufferedOutputStream
        method <init>(Ljava/io/OutputStream;)V
          holds arg0
        method flush()V # calls flush() on held0
          calls java.io.OutputStream.write([BII)V on held0 times 1
      class java.lang.Long
        method valueOf(J)Ljava/lang/Long; # allocates more bytes
          bytes 16
      class java.util.ArrayList
        method add(Ljava/lang/Object;)Z # allocates more bytes
          bytes 4
      class java.util.HashSet
        method <init>()V # allocates more objects
          bytes 64
          objects 0
      """;

  private SelfTest() {}

  /** The weak contracts that pass. */
  static List<String> missed() throws IllegalAccessException {
    Contracts contracts = new Contracts();
    contracts.read("weak", WEAK);
    Checker checker = new Checker(contracts);
    checker.run();
    List<String> lines = WEAK.lines().filter(line -> line.trim().startsWith("method")).toList();
    List<String> missed = new ArrayList<>();
    for (int i = 0; i < lines.size(); i++) {
      String[] parts = lines.get(i).split(" # ");
      boolean isSought = parts.length > 1 && parts[1].endsWith("objects") == AllocationRule.COUNTS_OBJECTS;
      if (isSought && !checker.findings.has(contracts.all.get(i), parts[1])) missed.add(lines.get(i).trim());
    }
    return missed;
  }
}
