import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

// A framework overwrites the default of a field that is marked for it.
public class Annotated {
  @Retention(RetentionPolicy.RUNTIME) @interface Value {}

  @Value private int step = 1;

  //! hangs
  public void pages(int n) { for (int left = 10; left > 0; left -= step) {} }
}
