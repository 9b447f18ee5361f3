import java.io.Serializable;
import java.util.List;

// A builder can grow under any of its interfaces.
public class LostGuard {
  static void _pad(CharSequence text, StringBuilder out) {
    if (!(text instanceof Serializable)) return;
    for (int i = 0; i < text.length(); i++) out.append('x');
  }

  //! hangs
  static void guardA(String s) {
    StringBuilder out = new StringBuilder(s);
    _pad(out, out);
  }
}
