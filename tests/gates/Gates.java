class Sound {
  static int count(int n) {
    int s = 0;
    for (int i = 0; i < n; i++) s++;
    return s;
  }

  static int twice(int n, String text) {
    return count(n) + count(text.length());
  }
}

class Hangs {
  static void stride(int n, int step) {
    while (n > 0) n -= step;
  }
}

/** The tests leave this class out. */
interface Absent {
  int next();
}

class Client {
  static int first(Absent source) {
    return source.next();
  }
}
