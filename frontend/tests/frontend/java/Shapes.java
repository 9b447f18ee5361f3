package shapes;

public class Shapes {
    public interface Top { int FIELD = 7; default void greet() {} void plain(); }
    public interface Middle extends Top { default void greet() {} }
    public static abstract class Root implements Top, java.io.Serializable {
        int field;
        void hidden() {}
        private void secret() {}
        public void named() {}
    }
    public static abstract class Opener extends Root implements Middle {
        public void hidden() {}
        public void secret() {}
        public void named() {}
    }
    public static abstract class Sorted extends java.util.ArrayList<String> implements Top {}
    public static class Failure extends IllegalStateException {}
}
