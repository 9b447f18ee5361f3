import java.lang.annotation.*;

class Annotated {
    @Repeatable(Notes.class)
    @interface Note { String value(); int id() default 0; }

    @interface Notes { Note[] value(); }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Mixed { boolean flag(); long big(); float part(); ElementType where(); Class<?>[] types(); }

    @Deprecated
    @Note("alone")
    void both() {}

    @Note(value = "n ≥ 0 𝔸", id = -1)
    @Note("second")
    void repeated() {}

    @Mixed(flag = true, big = 1L << 40, part = 0.5f, where = ElementType.FIELD, types = {int.class, void.class})
    void mixed() {}
}
