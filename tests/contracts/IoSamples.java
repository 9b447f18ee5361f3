import java.io.*;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.channels.Channels;
import java.nio.charset.Charset;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;

/** Sources, sinks, buffers and paths. All are in memory. Wrappers come from the contracts that make them. */
final class IoSamples {
  private IoSamples() {}

  private static String lines(int size) {
    return LangSamples.text("12 1\ntrue ab\r", size);
  }

  private static byte[] bytes(int size) {
    return lines(size).getBytes(StandardCharsets.UTF_8);
  }

  static void addTo(Samples samples) {
    addSources(samples);
    addSinks(samples);
    addBuffers(samples);
    samples.addConstants(StandardCharsets.UTF_8, StandardCharsets.UTF_16, StandardCharsets.ISO_8859_1,
        Charset.forName("UTF-32"));
    samples.addConstants(ByteOrder.BIG_ENDIAN, ByteOrder.LITTLE_ENDIAN, CoderResult.UNDERFLOW,
        CoderResult.malformedForLength(1));
    if (Spies.has(Charset.class)) {
      samples.add("spy Charset", value -> {
        Charset spy = Spies.heir(Charset.class, "spy", null);
        ((Spy) spy).spyState().delegate = StandardCharsets.UTF_8;
        return spy;
      });
    }
    for (String path : List.of("", "a", "/a/../b/c.txt", "d/".repeat(100))) {
      samples.add("Path of " + path.length(), value -> Path.of(path));
      samples.add("File of " + path.length(), value -> new File(path));
    }
    samples.addHeir(File.class, "a/b");
  }

  private static void addSources(Samples samples) {
    for (int size : Samples.SIZES) {
      samples.add("ByteArrayInputStream of " + size, value -> new ByteArrayInputStream(bytes(size)));
      samples.add("StringReader of " + size, value -> new StringReader(lines(size)));
    }
    for (int size : Samples.SIZES) {
      samples.add("CharArrayReader of " + size, value -> new CharArrayReader(lines(size).toCharArray()));
      samples.add("channel of " + size, value -> Channels.newChannel(new ByteArrayInputStream(bytes(size))));
    }
    samples.add("ByteArrayInputStream past its end", value -> new ByteArrayInputStream(new byte[1], 2, 1));
    samples.add("ByteArrayInputStream of zeros", value -> new ByteArrayInputStream(new byte[100]));
    samples.add("DataInputStream of a text",
        value -> new DataInputStream(new ByteArrayInputStream(new byte[] {0, 2, 'a', 'b'})));
    samples.add("nullInputStream", value -> InputStream.nullInputStream());
    samples.add("nullReader", value -> Reader.nullReader());
    samples.addHeir(ByteArrayInputStream.class, (Object) bytes(100));
    samples.addHeir(CharArrayReader.class, (Object) lines(100).toCharArray());
    samples.addHeir(StringReader.class, lines(100));
  }

  private static void addSinks(Samples samples) {
    for (int size : Samples.SIZES) {
      samples.add("ByteArrayOutputStream of " + size, value -> {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        sink.write(bytes(size));
        return sink;
      });
      samples.add("StringWriter of " + size, value -> new StringWriter().append(lines(size)));
    }
    for (int size : Samples.SIZES) samples.add("CharArrayWriter of " + size,
        value -> new CharArrayWriter().append(lines(size)));
    samples.add("channel to memory", value -> Channels.newChannel(value.viewOf(new ByteArrayOutputStream())));
    samples.add("PrintStream", value -> new PrintStream(value.viewOf(new ByteArrayOutputStream())));
    samples.add("nullOutputStream", value -> OutputStream.nullOutputStream());
    samples.add("nullWriter", value -> Writer.nullWriter());
  }

  private static void addBuffers(Samples samples) {
    for (int size : Samples.SIZES) {
      samples.add("ByteBuffer of " + size, value -> ByteBuffer.wrap(value.viewOf(bytes(size))));
      samples.add("CharBuffer of " + size, value -> CharBuffer.wrap(value.viewOf(lines(size).toCharArray())));
    }
    samples.add("ByteBuffer, begun",
        value -> ByteBuffer.wrap(value.viewOf(bytes(100))).position(10).mark().position(20).limit(50));
    samples.add("CharBuffer, begun",
        value -> CharBuffer.wrap(value.viewOf(new char[100])).position(10).mark().position(20));
    samples.add("read-only ByteBuffer", value -> ByteBuffer.wrap(bytes(100)).asReadOnlyBuffer());
    ByteBuffer direct = ByteBuffer.allocateDirect(100);
    samples.add("direct ByteBuffer", value -> direct.duplicate());
    samples.add("CharBuffer of a string", value -> CharBuffer.wrap(lines(5)));
  }
}
