import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.ListIterator;
import java.util.Optional;
import java.util.function.Consumer;

/** A container's class, and all that a client can do to one of its objects. */
final class Subject {
  /** The names of the methods that add an element. */
  private static final List<String> FILLERS = List.of("push", "add", "offer", "increment");

  /** A call, or without a method what an outsider does to all that it can reach. */
  record Move(Method method, int number) {
    @Override
    public String toString() {
      return method == null ? "meddle" : method.getName() + "(" + number + ")";
    }
  }

  final int calls;
  private final Class<?> type;
  private final String metric;
  private final List<String> sizes;
  private final List<Move> moves = new ArrayList<>();

  Subject(Class<?> type, String metric, int calls, List<String> sizes) {
    this.type = type;
    this.metric = metric;
    this.calls = calls;
    this.sizes = sizes;
    List<Method> methods = new ArrayList<>(List.of(type.getDeclaredMethods()));
    methods.removeIf(method -> !Modifier.isPublic(method.getModifiers()));
    methods.sort(Comparator.comparing(Subject::rank).thenComparing(Method::getName));
    for (Method method : methods) {
      boolean takesNumber = List.of(method.getParameterTypes()).contains(int.class);
      for (int number : takesNumber ? new int[] {1, -1, large()} : new int[] {1}) {
        moves.add(new Move(method, number));
      }
    }
    moves.add(new Move(null, large()));
  }

  private static int rank(Method method) {
    return FILLERS.contains(method.getName()) ? FILLERS.indexOf(method.getName()) : FILLERS.size();
  }

  /** The first adds an element. */
  List<Move> moves() {
    return moves;
  }

  /** A number that grows with the length of a sequence. */
  int large() {
    return calls / 4;
  }

  Run start(int capacity) {
    Run run = new Run();
    run.call(type.getConstructors()[0], capacity);
    return run;
  }

  /** One object, and the calls so far. */
  final class Run {
    final StringBuilder log = new StringBuilder();
    int made;
    private Object object;
    /** What the constructor was given, or else the last object that a call handed out. */
    private Object held;

    private Run other;
    private Run donor;
    private boolean isHandedOut;
    private boolean isStopped;

    boolean isOver() {
      return isStopped || made >= calls;
    }

    /** Gives the cost. */
    long make(Move move) {
      if (isOver()) {
        return 0;
      }
      made++;
      if (move.method != null) {
        return call(move.method, move.number);
      }
      try {
        for (Field field : type.getFields()) {
          Object items = Sizes.field(object, "items");
          if (field.getType() == int.class) {
            field.set(object, items == null ? move.number : Array.getLength(items));
          } else {
            meddle(field.get(object));
          }
        }
        for (Move own : moves) {
          if (own.method != null && Arrays.equals(own.method.getParameterTypes(), new Object[] {type})) {
            own.method.invoke(donor().object, object);
          }
        }
      } catch (ReflectiveOperationException e) {
        throw new AssertionError(e);
      }
      meddle(held);
      return 0;
    }

    private long call(Executable target, int number) {
      Object[] arguments =
          Arrays.stream(target.getParameterTypes()).map(own -> argument(own, number)).toArray();
      StringBuilder read = new StringBuilder();
      sizes.forEach(size -> read.append(' ').append(Sizes.read(size, object, target, arguments)));
      isHandedOut = false;
      long before = Counts.read(metric);
      invoke(target, arguments);
      long cost = Counts.read(metric) - before;
      if (isHandedOut) {
        meddle(held);
      }
      // A static method is an outsider, for which nothing is promised.
      if (!isStopped && !Modifier.isStatic(target.getModifiers())) {
        String name = target instanceof Method ? target.getName() : "<init>";
        log.append(';').append(name).append(' ').append(cost).append(read);
      }
      return cost;
    }

    private void invoke(Executable target, Object[] arguments) {
      try {
        if (target instanceof Constructor<?> constructor) {
          held = arguments.length == 0 ? null : arguments[0];
          object = constructor.newInstance(arguments);
        } else {
          if (Modifier.isStatic(target.getModifiers())) {
            arguments[0] = object;
          }
          Object result = ((Method) target).invoke(object, arguments);
          if (result != null && !(result instanceof Number)) {
            hold(result);
          }
        }
      } catch (InvocationTargetException e) {
        if (e.getCause() instanceof Error && e.getCause() != Counts.TOO_LARGE) {
          throw new AssertionError(e);
        }
        isStopped = object == null || e.getCause() == Counts.TOO_LARGE;
      } catch (ReflectiveOperationException e) {
        throw new AssertionError(e);
      }
    }

    private Object argument(Class<?> parameter, int number) {
      if (parameter.isArray()) {
        return Array.newInstance(parameter.getComponentType(), object == null ? number : 5);
      }
      if (parameter == Consumer.class) {
        return (Consumer<Object>) this::hold;
      }
      if (parameter == type && other == null) {
        other = filled();
      }
      return parameter == type ? other.object : number;
    }

    private void hold(Object given) {
      held = given;
      isHandedOut = true;
    }

    /** Calls are made on it, and not with it, lest two objects double each other's size. */
    private Run donor() {
      return donor = donor == null ? filled() : donor;
    }

    /** Another object with many elements. If it has an array, that is full. */
    private Run filled() {
      Run run = start(1);
      while (!run.isOver() && (run.made < large() || hasRoom(run.object))) {
        run.make(moves.get(0));
      }
      return run;
    }

    private boolean hasRoom(Object container) {
      Object items = Sizes.field(container, "items");
      return items != null
          && items.getClass().isArray()
          && !Sizes.field(container, "size").equals(Array.getLength(items));
    }

    /** Fills whatever can be reached from something that was handed out. */
    @SuppressWarnings("unchecked")
    private void meddle(Object target) {
      try {
        if (target instanceof boolean[] cells) {
          Arrays.fill(cells, true);
        } else if (target instanceof int[] cells) {
          Arrays.fill(cells, 1);
        } else if (target instanceof Object[] wrapper) {
          meddle(wrapper[0]);
        } else if (target instanceof Optional<?> wrapper) {
          meddle(wrapper.get());
        } else if (target instanceof List<?> list && !list.isEmpty() && list.get(0) instanceof int[]) {
          meddle(list.get(0));
        } else if (target instanceof Collection<?> items) {
          items.clear();
          ((Collection<Object>) items).addAll(Collections.nCopies(large(), 0));
        } else {
          for (int i = 0; i < large(); i++) {
            addThrough(target);
          }
        }
      } catch (ConcurrentModificationException | ArrayIndexOutOfBoundsException e) {
        // A view is stale, or an array is empty.
      }
    }

    @SuppressWarnings("unchecked")
    private void addThrough(Object handle) {
      if (handle instanceof Runnable hook) {
        hook.run();
      } else if (handle instanceof ListIterator<?> iterator) {
        ((ListIterator<Object>) iterator).add(0);
      } else if (type.isInstance(handle)) {
        try {
          moves.get(0).method.invoke(handle, 1);
        } catch (ReflectiveOperationException e) {
          throw new AssertionError(e);
        }
      }
    }
  }
}
