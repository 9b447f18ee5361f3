import java.io.OutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.logging.Filter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.Adler32;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.ZipEntry;

/** The rest of the library: text, time, numbers, logging, atomics and locks. */
final class LibrarySamples {
  private LibrarySamples() {}

  static void addTo(Samples samples) {
    addText(samples);
    addTime(samples);
    addConcurrent(samples);
    addLogging(samples);
    samples.addConstants(Optional.empty(), Optional.of(new Item(0)), OptionalInt.empty(), OptionalInt.of(1000));
    samples.addConstants(OptionalLong.empty(), OptionalLong.of(1000), OptionalDouble.empty(), OptionalDouble.of(1));
    samples.addConstants(BigInteger.ZERO, BigInteger.valueOf(-7), BigInteger.valueOf(97), BigInteger.TEN.pow(300));
    samples.addConstants(BigDecimal.ZERO, new BigDecimal("-2.50"), BigDecimal.TEN.pow(300).movePointLeft(5));
    samples.addConstants(RoundingMode.HALF_UP, RoundingMode.UNNECESSARY, MathContext.DECIMAL64, new UUID(1, 2));
    samples.addHeir(BigInteger.class, "97");
    samples.addHeir(BigInteger.class, "-" + "7".repeat(800));
    samples.addHeir(BigDecimal.class, "2.5");
    samples.addHeir(BigDecimal.class, "-" + "7".repeat(40) + ".50");
    samples.addHeir(BigDecimal.class, "0.00");
    samples.addConstants(new IntSummaryStatistics(), new LongSummaryStatistics(), new DoubleSummaryStatistics());
    samples.add("Random", value -> new Random(1));
    samples.add("ThreadLocalRandom", value -> ThreadLocalRandom.current());
    samples.add("SecureRandom", value -> new java.security.SecureRandom());
    samples.add("CRC32", value -> new CRC32());
    samples.add("CRC32C", value -> new CRC32C());
    samples.add("Adler32", value -> new Adler32());
    samples.add("ZipEntry", value -> new ZipEntry("folder/"));
    samples.add("ZipEntry with a time", value -> {
      ZipEntry entry = new ZipEntry("file");
      entry.setTime(1L << 40);
      return entry;
    });
    samples.addHeir(ZipEntry.class, "file");
  }

  private static void addText(Samples samples) {
    samples.addConstants(Locale.ROOT, Locale.US, Locale.forLanguageTag("tr"), Pattern.compile("(a)(b)?"),
        Pattern.compile("\\s*"));
    for (int size : Samples.SIZES) {
      String text = LangSamples.text("ab 1\n", size);
      samples.add("StringTokenizer of " + size, value -> new StringTokenizer(text));
      samples.add("Scanner of " + size, value -> new Scanner(LangSamples.text("12 1\n", size)));
      samples.add("Matcher of " + size, value -> Pattern.compile("(?<b>a)(b)?").matcher(text));
      samples.add("Matcher that has searched " + size, value -> {
        Matcher matcher = Pattern.compile("(?<b>a)(b)?").matcher(text);
        matcher.find();
        return matcher;
      });
      samples.add("StringJoiner of " + size, value -> {
        StringJoiner joiner = new StringJoiner(", ");
        for (int i = 0; i < size; i++) joiner.add("text");
        return joiner;
      });
    }
    samples.add("Scanner of truths", value -> new Scanner("true false"));
    samples.addHeir(StringTokenizer.class, "a b");
  }

  private static void addTime(Samples samples) {
    ZoneId paris = ZoneId.of("Europe/Paris");
    LocalDateTime noon = LocalDateTime.of(2024, 2, 29, 12, 30, 15, 123_456_789);
    samples.addConstants(noon, noon.toLocalDate(), noon.toLocalTime(), noon.atZone(paris),
        noon.plusYears(90).atZone(paris));
    samples.addConstants(noon.atOffset(ZoneOffset.ofHours(2)), noon.toInstant(ZoneOffset.UTC), Instant.EPOCH,
        Instant.MAX);
    samples.addConstants(LocalDate.MIN, LocalTime.MIDNIGHT, LocalDateTime.MAX, YearMonth.of(2024, 2), paris,
        ZoneOffset.UTC);
    samples.addConstants(Duration.ZERO, Duration.ofSeconds(-100_000, 7), Period.ZERO, Period.of(1, 14, -3));
    samples.addConstants(Month.MAY, DayOfWeek.MONDAY, Clock.systemUTC(), ChronoUnit.DAYS, ChronoUnit.NANOS,
        ChronoUnit.MONTHS);
    samples.addConstants(ChronoField.YEAR, ChronoField.NANO_OF_SECOND, ChronoField.DAY_OF_WEEK);
    samples.addConstants(DateTimeFormatter.ISO_LOCAL_DATE, DateTimeFormatter.ISO_INSTANT,
        DateTimeFormatter.ISO_LOCAL_TIME);
    samples.addConstants(DateTimeFormatter.ofPattern("yyyy MMM"));
    samples.addConstants("2024-02-29", "12:30", "2024-02-29T12:30", "2024-02-29T12:30:00Z", "PT1S", "P1D", "UTC",
        "2024-02");
    samples.add("Date", value -> new Date(1L << 40));
  }

  private static void addConcurrent(Samples samples) {
    samples.add("AtomicBoolean", value -> new AtomicBoolean());
    samples.add("AtomicInteger", value -> new AtomicInteger(1));
    samples.add("AtomicLong", value -> new AtomicLong(1));
    samples.add("AtomicReference", value -> new AtomicReference<>(new Item(0)));
    samples.add("LongAdder", value -> new LongAdder());
    samples.add("AtomicIntegerArray", value -> new AtomicIntegerArray(5));
    samples.add("AtomicLongArray", value -> new AtomicLongArray(5));
    samples.add("AtomicReferenceArray", value -> new AtomicReferenceArray<>(5));
    for (Class<?> type : List.of(AtomicIntegerArray.class, AtomicLongArray.class, AtomicReferenceArray.class)) {
      samples.addHeir(type, 5);
    }
    samples.add("ReentrantLock", value -> new ReentrantLock());
    samples.add("ReentrantLock, held", value -> held(new ReentrantLock()));
    samples.add("ReentrantReadWriteLock", value -> new ReentrantReadWriteLock());
    samples.add("read lock", value -> new ReentrantReadWriteLock().readLock());
    samples.add("read lock, held", value -> held(new ReentrantReadWriteLock().readLock()));
    samples.add("write lock, held", value -> held(new ReentrantReadWriteLock().writeLock()));
    samples.add("Condition", value -> held(new ReentrantLock()).newCondition());
    for (int count : new int[] {0, 2}) {
      samples.add("CountDownLatch of " + count, value -> new CountDownLatch(count));
      samples.add("Semaphore of " + count, value -> new Semaphore(count));
    }
    samples.addHeir(CountDownLatch.class, 0);
    samples.addHeir(Semaphore.class, 2);
  }

  private static Lock held(Lock lock) {
    lock.lock();
    return lock;
  }

  private static void addLogging(Samples samples) {
    samples.addConstants(Level.SEVERE, Level.FINE, System.Logger.Level.ERROR, System.Logger.Level.DEBUG);
    samples.addHeir(Level.class, "OWN", 2000);
    samples.add("LogRecord", value -> new LogRecord(Level.SEVERE, "message"));
    samples.add("a filter", value -> (Filter) record -> true);
    samples.addHeir(LogRecord.class, Level.SEVERE, "message");
    samples.add("SimpleFormatter", value -> new SimpleFormatter());
    samples.add("StreamHandler", value -> new StreamHandler(Spies.heir(OutputStream.class), new SimpleFormatter()));
    samples.add("Logger", value -> Logger.getAnonymousLogger());
    samples.add("Logger with spies", value -> spiedOn(Logger.getAnonymousLogger()));
    if (Spies.has(Logger.class)) samples.add("heir of Logger",
        value -> spiedOn(Spies.heir(Logger.class, "heir", null)));
    Logger named = Logger.getLogger("contracts");
    if (named.getHandlers().length == 0) spiedOn(named);
    samples.add("System.Logger with spies", value -> System.getLogger(named.getName()));
  }

  /** Gives a logger a filter, a handler and a formatter in view. */
  private static Logger spiedOn(Logger logger) {
    logger.setUseParentHandlers(false);
    logger.setFilter(Spies.answering(Filter.class, given -> true));
    logger.addHandler(Spies.heir(Handler.class));
    java.util.logging.Formatter formatter = Spies.answering(java.util.logging.Formatter.class, given -> "");
    logger.addHandler(new StreamHandler(Spies.heir(OutputStream.class), formatter));
    return logger;
  }
}
