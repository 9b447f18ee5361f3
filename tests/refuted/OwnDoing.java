import java.util.*;

// Conditions that the code in view would break by itself.
public class OwnDoing {
  private static final class Dir { final List<Dir> sub = new ArrayList<>(); }

  //! ends costs=173 size=4
  static int descend(int n) {
    Dir root = new Dir(), at = root;
    for (int i = 0; i < n; i++) { Dir d = new Dir(); at.sub.add(d); at = d; }
    int steps = 0;
    for (Dir p = root; !p.sub.isEmpty(); p = p.sub.get(0)) steps++;
    return steps;
  }

  //! hangs
  static void spinsInLambda(int n) { List.of(1, 2).forEach(x -> { for (;;); }); }

  int left = 1;
  interface Step { void run(OwnDoing owner); }
  static final class Step1 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step2 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step3 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step4 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step5 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step6 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step7 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step8 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step9 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step10 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step11 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step12 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static final class Step13 implements Step { public void run(OwnDoing owner) { owner.left = 1; } }
  static Step step = new Step1();

  //! hangs
  static void manyTargets(int n) { for (OwnDoing owner = new OwnDoing(); owner.left > 0; step.run(owner)) owner.left--; }
}
