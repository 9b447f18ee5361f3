import java.util.function.IntSupplier;

class Samples {
    static int count;
    boolean flag;
    Samples next;

    static class Base { static int inherited; }

    private static class Derived extends Base {
        static int own;

        static int initialises() { return own + inherited + Integer.signum(count); }
    }

    static int sum(int[] a) {
        int s = 0;
        for (int i = 0; i < a.length; i++) s += a[i];
        return s;
    }

    static int bypass(int n, int kept) {
        int same = n;
        int i = 0;
        while (i < n && i < same) i++;
        return kept;
    }

    static int leaveBoth(int n) {
        outer:
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < i; j++) {
                if (j == 7) continue outer;
                if (j == 9) return j;
            }
            n--;
        }
        return -1;
    }

    static void forever() { while (true) count++; }

    static void locked(Object lock, Runnable task) { synchronized (lock) { task.run(); } }

    static int handlers(int x, Runnable task) {
        try {
            task.run();
            return 6 / x / 2;
        } catch (IllegalStateException e) {
            return 1;
        } catch (RuntimeException e) {
            return 2;
        } finally {
            count = 0;
        }
    }

    static int switches(int x) {
        switch (x) {
            case 1: case 2: return 10;
            case 4: return 20;
            case 9: return 30;
            default: return 0;
        }
    }

    static int lastKeys(int x) {
        switch (x) {
            case Integer.MAX_VALUE - 2: return 1;
            case Integer.MAX_VALUE - 1: return 2;
            case Integer.MAX_VALUE: return 3;
            default: return 0;
        }
    }

    static boolean compares(long a, double d) { return a < 5 && d > 0.5; }

    static Object casts(Object a, Object b) {
        return a instanceof Samples ? ((Samples) a).next : (String) b;
    }

    boolean inRange(boolean[] flags) { return flag = flags[0] ^ flag; }

    static Object arrays(int n, Object[] into) {
        into[0] = new String[] {"a\n\"\ud800é"};
        return new long[n][2];
    }

    static IntSupplier lambda(int größe) { return () -> größe; }
}
