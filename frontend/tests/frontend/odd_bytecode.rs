//! Bytecode that javac does not produce: valid, invalid, and as large as a method can be.

use bytebound_frontend::rules::validate;

use crate::assembler::*;
use crate::samples::checked_text;

fn text(code: &mut Assembler) -> String {
    checked_text(&code.lift().unwrap())
}

#[test]
fn stack_operations_move_slots() {
    // Pushes the parameters, of which `J` is a long, runs one opcode and passes on what results.
    for (opcode, before, after, expected) in [
        (87, "II", "I", "v0"),
        (88, "III", "I", "v0"),
        (88, "IJ", "I", "v0"),
        (89, "I", "II", "v0, v0"),
        (90, "II", "III", "v1, v0, v1"),
        (91, "III", "IIII", "v2, v0, v1, v2"),
        (91, "JI", "IJI", "v1, v0, v1"),
        (92, "II", "IIII", "v0, v1, v0, v1"),
        (92, "J", "JJ", "v0, v0"),
        (93, "III", "IIIII", "v1, v2, v0, v1, v2"),
        (93, "IJ", "JIJ", "v1, v0, v1"),
        (94, "IIII", "IIIIII", "v2, v3, v0, v1, v2, v3"),
        (94, "IIJ", "JIIJ", "v2, v0, v1, v2"),
        (94, "JII", "IIJII", "v1, v2, v0, v1, v2"),
        (94, "JJ", "JJJ", "v1, v0, v1"),
        (95, "II", "II", "v1, v0"),
    ] {
        let mut code = Assembler::new(&format!("({before})V"));
        let mut local = 0;
        for ty in before.chars() {
            code.ops(&[if ty == 'J' { LLOAD } else { ILOAD }, local]);
            local += if ty == 'J' { 2 } else { 1 };
        }
        let rules =
            text(code.ops(&[opcode]).member(184, 10, &format!("({after})V")).ops(&[RETURN]));
        assert!(rules.contains(&format!("V ({expected})")), "{opcode} on {before}: {rules}");
    }
}

#[test]
fn wide_instructions() {
    let mut code = Assembler::new("(I)I");
    code.ops(&[ILOAD, 0]).wide(ISTORE, 65534).wide(IINC, 65534).ops(&(-1000i16).to_be_bytes());
    // `jsr_w` over the two instructions that return, and `goto_w` to the next one.
    code.ops(&[201, 0, 0, 0, 10]).wide(ILOAD, 65534).ops(&[IRETURN]);
    code.wide(ASTORE, 300).ops(&[200, 0, 0, 0, 5]).wide(RET, 300);
    insta::assert_snapshot!(text(&mut code));
}

#[test]
fn a_subroutine_keeps_the_locals_of_each_caller() {
    let mut code = Assembler::new("(I)I");
    code.ops(&[LCONST_1, LSTORE, 2]).jump(JSR, 0).ops(&[LLOAD, 2, 136, ISTORE, 2]);
    code.jump(JSR, 0).ops(&[ILOAD, 2, ILOAD, 0, 96, IRETURN]);
    code.label(0).ops(&[ASTORE, 1, IINC, 0, 1, RET, 1]);
    insta::assert_snapshot!(text(&mut code));
}

#[test]
fn a_loop_with_two_entries_gets_a_selector() {
    let mut code = Assembler::new("(II)I");
    code.ops(&[ILOAD, 0]).jump(IFEQ, 1);
    code.label(0).ops(&[IINC, 0, 1]);
    code.label(1)
        .ops(&[IINC, 0, 2, ILOAD, 0, ILOAD, 1])
        .jump(IF_ICMPLT, 0)
        .ops(&[ILOAD, 0, IRETURN]);
    insta::assert_snapshot!(text(&mut code));
}

#[test]
fn a_handler_that_throws_to_itself_is_a_loop() {
    let mut code = Assembler::new("()V");
    code.label(0).ops(&[1]).label(1).ops(&[191]).label(2).handler(0, 2, 1);
    insta::assert_snapshot!(text(&mut code));
}

#[test]
fn results_and_fields_are_narrowed() {
    for (ty, narrowing) in [
        ("Z", "v1 = int v0 & 1"),
        ("B", "v1 = convert int v0 to byte"),
        ("C", "v1 = convert int v0 to char"),
        ("S", "v1 = convert int v0 to short"),
    ] {
        let returned = text(Assembler::new(&format!("(I){ty}")).ops(&[ILOAD, 0, IRETURN]));
        assert!(
            returned.contains(narrowing) && returned.contains("return (v1, null)"),
            "{returned}"
        );
        let stored =
            text(Assembler::new("(I)V").ops(&[ILOAD, 0]).member(179, 9, ty).ops(&[RETURN]));
        assert!(stored.contains(narrowing) && stored.contains("= v1"), "{stored}");
    }
    let widened = text(Assembler::new("(B)S").ops(&[ILOAD, 0, IRETURN]));
    assert!(!widened.contains("convert"), "{widened}");
    let negative = text(Assembler::new("(B)C").ops(&[ILOAD, 0, IRETURN]));
    assert!(negative.contains("convert"), "{negative}");
}

#[test]
fn unverifiable_code_is_refused_with_its_offset() {
    let cases: [(&[u8], &str); 11] = [
        (&[POP], "0, the operand stack holds too few values"),
        (&[ICONST_0], "0, execution runs past the end of the code"),
        (&[ALOAD, 0], "0, the local variable does not hold the ref that is needed"),
        (&[LCONST_1, DUP], "1, a long or double on the operand stack is split"),
        (
            &[LCONST_1, LSTORE, 0, ICONST_0, ISTORE, 1, LLOAD, 0],
            "6, the local variable does not hold the long",
        ),
        (&[ICONST_0, IRETURN], "1, the return instruction does not match"),
        (&[RET, 0], "0, the local variable does not hold a return address"),
        (&[GOTO, 0, 1], "0, a jump does not lead to an instruction"),
        (&[ICONST_0, GOTO, 255, 255], "1, two paths meet with different operand stacks"),
        (&[BIPUSH], "0, the code ends inside an instruction"),
        (&[254], "0, 254 is not an opcode"),
    ];
    for (code, cause) in cases {
        let error = Assembler::new("(I)V").ops(code).lift().unwrap_err();
        assert!(
            error.starts_with(&format!("T.m(I)V cannot be analysed: at offset {cause}")),
            "{error}"
        );
    }
}

fn loops_in(code: &mut Assembler) -> usize {
    let rules = code.ops(&[ILOAD, 0, IRETURN]).lift().unwrap();
    validate(&rules).unwrap();
    rules.procedures.iter().filter(|procedure| procedure.is_loop).count()
}

#[test]
fn the_largest_methods_lift() {
    let (mut branches, mut sequence) = (Assembler::new("(I)I"), Assembler::new("(I)I"));
    for label in 0..8000 {
        branches.ops(&[ILOAD, 0]).jump(IFEQ, label).ops(&[IINC, 0, 1]).label(label);
        sequence.label(label).ops(&[IINC, 0, 1, ILOAD, 0]).jump(IFEQ, label);
    }
    assert_eq!(loops_in(&mut branches), 0);
    assert_eq!(loops_in(&mut sequence), 8000);

    let mut nest = Assembler::new("(I)I");
    (0..500).for_each(|label| _ = nest.label(label).ops(&[IINC, 0, 1]));
    (0..500).rev().for_each(|label| _ = nest.ops(&[ILOAD, 0]).jump(IFEQ, label));
    assert_eq!(loops_in(&mut nest), 500);

    // Each round of this loop makes one more variable differ from its first value.
    let mut shifts = Assembler::new("(I)I");
    (1..=2000).for_each(|local| _ = shifts.ops(&[ICONST_0]).wide(ISTORE, local));
    shifts.label(0);
    (1..=2000).rev().for_each(|local| _ = shifts.wide(ILOAD, local - 1).wide(ISTORE, local));
    assert_eq!(loops_in(shifts.wide(ILOAD, 2000).jump(IFEQ, 0)), 1);
}

#[test]
fn subroutines_that_multiply_are_refused() {
    let mut code = Assembler::new("()V");
    code.jump(JSR, 0).ops(&[RETURN]);
    for depth in 0..40 {
        code.label(depth)
            .wide(ASTORE, depth)
            .jump(JSR, depth + 1)
            .jump(JSR, depth + 1)
            .wide(RET, depth);
    }
    let error = code.label(40).wide(ASTORE, 40).wide(RET, 40).lift().unwrap_err();
    assert!(error.contains("too many branches"), "{error}");
}
