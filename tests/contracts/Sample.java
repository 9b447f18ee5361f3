/** A recipe for a receiver or an argument. Each call gets a new instance. */
final class Sample {
  interface Recipe {
    /** It tells `value` what the object is built from. */
    Object make(Value value) throws Exception;
  }

  static final Sample NULL = new Sample("null", value -> null);

  final String name;
  /** The class of its instances; null for null. */
  final Class<?> type;
  /** The class that the contract of its maker gave it, if it holds something or has a name of its own. */
  final String madeAs;
  /** Whether it is a number that could make a call take very long. */
  final boolean isHuge;
  private final Recipe recipe;
  private Long length;

  Sample(String name, Recipe recipe) {
    this(name, null, recipe);
  }

  Sample(String name, String madeAs, Recipe recipe) {
    this.name = name;
    this.madeAs = madeAs;
    this.recipe = recipe;
    Object object = make().object;
    type = object == null ? null : object.getClass();
    isHuge = (object instanceof Integer || object instanceof Long) && Math.abs(((Number) object).doubleValue()) > 1e4;
  }

  Value make() {
    Value value = new Value();
    value.madeAs = madeAs;
    try {
      value.object = recipe.make(value);
    } catch (Exception e) {
      throw new IllegalStateException("cannot make " + name, e);
    }
    return value;
  }

  boolean isSpy() {
    return type != null && Spy.class.isAssignableFrom(type);
  }

  /** The length of `object`, which came from here. What measuring would use up is measured on a twin. */
  Long lengthOf(Object object) {
    if (!Lengths.usesUp(object)) return Lengths.of(object);
    if (length == null) length = Lengths.of(make().object);
    return length;
  }

  @Override
  public String toString() {
    return name;
  }
}
