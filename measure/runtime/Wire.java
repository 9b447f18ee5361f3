package bytebound.runtime;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads the tagged values of a request, and writes answers as JSON. */
final class Wire {
  private Wire() {}

  static Object read(DataInputStream in) throws IOException {
    int tag = in.readByte();
    return switch (tag) {
      case 'n' -> null;
      case 'z' -> (Object) in.readBoolean();
      case 'j' -> (Object) in.readLong();
      case 'd' -> (Object) in.readDouble();
      case 'b' -> in.readNBytes(in.readInt());
      case 's' -> new String(in.readNBytes(in.readInt()), StandardCharsets.UTF_8);
      case '[' -> {
        List<Object> items = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
          items.add(read(in));
        }
        yield items;
      }
      case '{' -> {
        Map<Object, Object> members = new LinkedHashMap<>();
        for (int left = in.readInt(); left > 0; left--) {
          members.put(read(in), read(in));
        }
        yield members;
      }
      default -> throw new IOException("unknown tag " + tag);
    };
  }

  static StringBuilder write(Object value, StringBuilder out) {
    String comma = "";
    if (value instanceof Map<?, ?> members) {
      out.append('{');
      for (Map.Entry<?, ?> member : members.entrySet()) {
        write(member.getKey(), out.append(comma));
        write(member.getValue(), out.append(':'));
        comma = ",";
      }
      return out.append('}');
    }
    if (value instanceof Collection<?> items) {
      out.append('[');
      for (Object item : items) {
        write(item, out.append(comma));
        comma = ",";
      }
      return out.append(']');
    }
    if (value instanceof String text) {
      out.append('"');
      for (char c : text.toCharArray()) {
        if (c < ' ' || c == '"' || c == '\\') {
          out.append(String.format("\\u%04x", (int) c));
        } else {
          out.append(c);
        }
      }
      return out.append('"');
    }
    return out.append(value);
  }
}
