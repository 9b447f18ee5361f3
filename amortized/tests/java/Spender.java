import bytebound.Resource;
import java.lang.reflect.*;
import java.util.*;

/**
 * Runs methods on random structures, and prints the least that a run left of its potential. Each
 * argument is `CLASS METHOD METRIC CONSTANT PATH=RATE...`.
 */
public final class Spender {
  static final Random RANDOM = new Random(1);

  public static void main(String[] lines) throws Exception {
    for (String line : lines) {
      String[] words = line.split(" ");
      Method method = Arrays.stream(Class.forName(words[0]).getDeclaredMethods())
          .filter(m -> m.getName().equals(words[1])).findAny().get();
      method.setAccessible(true);
      int least = Integer.MAX_VALUE;
      for (int run = 0; run < 300; run++) least = Math.min(least, leftOver(method, words));
      System.out.println(least);
    }
  }

  static int leftOver(Method method, String[] words) throws Exception {
    Map<String, Object> named = new LinkedHashMap<>();
    for (Parameter p : method.getParameters()) named.put(p.getName(), make(p.getType(), RANDOM.nextInt(9)));
    Object[] args = named.values().toArray();
    if (!Modifier.isStatic(method.getModifiers())) named.put("this", make(method.getDeclaringClass(), 1));
    int potential = Integer.parseInt(words[3]);
    for (String word : Arrays.copyOfRange(words, 4, words.length)) {
      String[] parts = word.split("[.=]");
      Object root = named.get(parts[0]);
      if (parts.length == 3) root = open(root.getClass().getDeclaredField(parts[1])).get(root);
      potential += Integer.parseInt(parts[parts.length - 1]) * reach(root, new HashSet<>());
    }
    Set<Object> old = new HashSet<>();
    for (Object arg : args) reach(arg, old);
    Resource.consumed = 0;
    Object result = null;
    try {
      result = method.invoke(named.get("this"), args);
    } catch (InvocationTargetException thrown) {
      if (!(thrown.getCause() instanceof IllegalStateException)) throw thrown;
    }
    // The sample that counts allocations returns all that it makes.
    return potential - (words[2].equals("allocations") ? reach(result, old) : Resource.consumed);
  }

  static Object make(Class<?> type, int size) throws Exception {
    if (type == int.class) return RANDOM.nextInt(12);
    if (size <= 0) return null;
    Constructor<?> constructor = open(type.getDeclaredConstructors()[0]);
    Object made = constructor.newInstance(Arrays.stream(constructor.getParameterTypes()).map(t -> t == int.class ? 0 : null).toArray());
    for (Field field : fields(made)) {
      field.set(made, make(field.getType(), field.getType() == type ? size - 1 - RANDOM.nextInt(2) : RANDOM.nextInt(9)));
    }
    return made;
  }

  /** The number of objects below {@code root} that were not yet seen. */
  static int reach(Object root, Set<Object> seen) throws Exception {
    if (root == null || root instanceof Integer || !seen.add(root)) return 0;
    int count = 1;
    for (Field field : fields(root)) count += reach(field.get(root), seen);
    return count;
  }

  static List<Field> fields(Object object) {
    return Arrays.stream(object.getClass().getDeclaredFields()).filter(f -> !Modifier.isStatic(f.getModifiers())).map(Spender::open).toList();
  }

  static <T extends AccessibleObject> T open(T member) {
    member.setAccessible(true);
    return member;
  }
}
