package bytebound.processor;

import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.annotation.processing.AbstractProcessor;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.AnnotationMirror;
import javax.lang.model.element.AnnotationValue;
import javax.lang.model.element.Element;
import javax.lang.model.element.ExecutableElement;
import javax.lang.model.element.TypeElement;
import javax.tools.Diagnostic;

/**
 * Reports the syntax errors of assertions and formulas while compiling. What their names mean is
 * left to {@code bytebound verify}.
 */
@SupportedAnnotationTypes({"bytebound.*", "uk.ac.ed.inf.resa.*"})
public final class SyntaxProcessor extends AbstractProcessor {
  /** What javac gives for a constant that it cannot resolve, or not yet. */
  private static final String UNRESOLVED = "<error>";

  /** The compiler calls it. */
  public SyntaxProcessor() {}

  @Override
  public SourceVersion getSupportedSourceVersion() {
    return SourceVersion.latestSupported();
  }

  @Override
  public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
    for (TypeElement type : annotations) {
      for (Element element : round.getElementsAnnotatedWith(type)) {
        for (AnnotationMirror annotation : element.getAnnotationMirrors()) {
          if (annotation.getAnnotationType().asElement().equals(type)) {
            check(element, annotation);
          }
        }
      }
    }
    return true;
  }

  private void check(Element element, AnnotationMirror annotation) {
    for (Map.Entry<? extends ExecutableElement, ? extends AnnotationValue> member :
        annotation.getElementValues().entrySet()) {
      if (member.getKey().getSimpleName().contentEquals("value")) {
        check(element, annotation, member.getValue());
      }
    }
  }

  private void check(Element element, AnnotationMirror annotation, AnnotationValue value) {
    Object content = value.getValue();
    if (content instanceof List) {
      // A repeated annotation is inside its container.
      for (Object repeated : (List<?>) content) {
        check(element, annotation, (AnnotationValue) repeated);
      }
    } else if (content instanceof AnnotationMirror) {
      check(element, (AnnotationMirror) content);
    } else if (content instanceof String && !content.equals(UNRESOLVED)) {
      String name = annotation.getAnnotationType().asElement().getSimpleName().toString();
      try {
        checkText(name, (String) content);
      } catch (Mistake mistake) {
        String message = describe(name, (String) content, mistake);
        processingEnv
            .getMessager()
            .printMessage(Diagnostic.Kind.ERROR, message, element, annotation, value);
      }
    }
  }

  private static void checkText(String annotation, String text) throws Mistake {
    switch (annotation) {
      case "Requires":
      case "Ensures":
      case "Invariant":
        AssertionSyntax.check(annotation, text);
        break;
      case "Bound":
      case "Amortized":
        FormulaSyntax.checkLimit(text);
        break;
      case "Potential":
        FormulaSyntax.checkFormula(text);
        break;
      default:
        break;
    }
  }

  /** The string may be put together from constants, so the message shows it with a caret. */
  private static String describe(String annotation, String text, Mistake mistake) {
    StringBuilder message = new StringBuilder("in @").append(annotation);
    message.append(" at column ").append(mistake.column).append(", ").append(mistake.getMessage());
    message.append("\n  ");
    text.codePoints().forEach(c -> message.appendCodePoint(Character.isISOControl(c) ? ' ' : c));
    message.append("\n  ");
    for (int column = 1; column < mistake.column; column++) {
      message.append(' ');
    }
    return message.append('^').toString();
  }
}
