package others;

import shapes.Shapes;

class Others {
    static abstract class Stranger extends Shapes.Root { void hidden() {} }
    static abstract class Guest extends Shapes.Opener { public void hidden() {} }
}
