//! Checks that rules are well formed: what every later stage may take for granted.

use super::{
    BinaryOp, Constant, Dispatch, Effect, End, Jump, MethodRules, Operand, ProcId, Procedure,
    Relation, Rule, Test,
};
use crate::class::{Kind, Signature, Type};

/// The first way in which rules break their invariants.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(String);

/// Checks definitions, kinds, arities, the nesting of loops and the order of jumps.
pub fn validate(rules: &MethodRules) -> Result<(), Invalid> {
    let method = &rules.method;
    check_entry(rules).map_err(|cause| Invalid(format!("in {method}, {cause}")))?;
    let mut validator = Validator { rules, loops: vec![None; rules.procedures.len()] };
    validator.loops[0] = Some(None);
    for (index, procedure) in rules.procedures.iter().enumerate() {
        let place = |cause| Invalid(format!("in p{index} of {method}, {cause}"));
        validator.procedure(ProcId(index as u32), procedure).map_err(place)?;
    }
    Ok(())
}

type Outcome = Result<(), String>;

fn require(holds: bool, otherwise: &str) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn check_entry(rules: &MethodRules) -> Outcome {
    let entry = rules.procedures.first().ok_or("there is no entry")?;
    let signature = &rules.method.signature;
    let inputs = || entry.inputs.iter().map(|input| input.kind);
    let is_right =
        [false, true].into_iter().any(|receiver| inputs().eq(arguments(receiver, signature)));
    require(is_right, "the entry's inputs are not the parameters")?;
    let outputs = signature.result.iter().map(Type::kind).chain([Kind::Reference]);
    require(outputs.eq(entry.outputs.iter().copied()), "the entry's outputs are not the method's")?;
    require(!entry.is_loop, "the entry is a loop")
}

fn arguments(receiver: bool, signature: &Signature) -> impl Iterator<Item = Kind> {
    receiver.then_some(Kind::Reference).into_iter().chain(signature.params.iter().map(Type::kind))
}

struct Validator<'a> {
    rules: &'a MethodRules,
    /// For each procedure that has been reached, the head of the innermost loop around it.
    loops: Vec<Option<Option<ProcId>>>,
}

impl Validator<'_> {
    fn procedure(&mut self, id: ProcId, procedure: &Procedure) -> Outcome {
        let around = self.loops[id.index()].ok_or("no earlier procedure leads here")?;
        let outputs = &self.rules.procedure(around.unwrap_or(ProcId::ENTRY)).outputs;
        require(procedure.outputs == *outputs, "the outputs are not those of the loop or method")?;
        require(!procedure.rules.is_empty(), "there is no rule")?;
        for (index, rule) in procedure.rules.iter().enumerate() {
            let is_alone = procedure.rules.len() == 1;
            require(
                rule.guard.is_empty() == is_alone,
                "a rule needs a guard if and only if there are others",
            )
            .and_then(|()| self.rule(id, around, rule))
            .map_err(|cause| format!("rule {index}: {cause}"))?;
        }
        Ok(())
    }

    fn rule(&mut self, id: ProcId, around: Option<ProcId>, rule: &Rule) -> Outcome {
        let procedure = self.rules.procedure(id);
        let mut kinds: Vec<Kind> = procedure.inputs.iter().map(|input| input.kind).collect();
        rule.guard.iter().try_for_each(|test| check_test(test, &kinds))?;
        for (position, statement) in rule.body.iter().enumerate() {
            let effect = &statement.effect;
            require(
                !effect.is_call() || position + 1 == rule.body.len(),
                "a call is not the last statement",
            )?;
            check_operands(effect.operands(), operand_kinds(effect)?, &kinds)?;
            kinds.extend(effect.result_kinds());
        }
        match &rule.end {
            End::Return(values) => {
                check_operands(values.iter().copied(), procedure.outputs.iter().copied(), &kinds)
            }
            End::Jump(jump) => self.tail_call(id, around, jump, &kinds),
            End::Loop { head, then } => {
                let target = self.target(head, &kinds)?;
                require(
                    target.is_loop && head.target > id,
                    "a loop does not start at a later head",
                )?;
                let is_first = self.loops[head.target.index()].replace(Some(head.target)).is_none();
                require(is_first, "a loop is entered from two places")?;
                kinds.extend(self.rules.procedure(head.target).outputs.iter());
                self.tail_call(id, around, then, &kinds)
            }
        }
    }

    fn target(&self, jump: &Jump, kinds: &[Kind]) -> Result<&Procedure, String> {
        let target =
            self.rules.procedures.get(jump.target.index()).ok_or("a jump has no target")?;
        check_operands(
            jump.args.iter().copied(),
            target.inputs.iter().map(|input| input.kind),
            kinds,
        )?;
        Ok(target)
    }

    fn tail_call(
        &mut self,
        id: ProcId,
        around: Option<ProcId>,
        jump: &Jump,
        kinds: &[Kind],
    ) -> Outcome {
        if self.target(jump, kinds)?.is_loop {
            return require(
                around == Some(jump.target),
                "a jump leads to the head of another loop",
            );
        }
        require(jump.target > id, "a jump leads backwards")?;
        require(
            *self.loops[jump.target.index()].get_or_insert(around) == around,
            "a jump crosses a loop's border",
        )
    }
}

fn check_operands(
    operands: impl Iterator<Item = Operand>,
    expected: impl IntoIterator<Item = Kind>,
    kinds: &[Kind],
) -> Outcome {
    let found: Option<Vec<Kind>> = operands.map(|operand| operand.kind(kinds)).collect();
    let found = found.ok_or("a variable is used before it is defined")?;
    require(found.into_iter().eq(expected), "operands have the wrong number or kinds")
}

fn check_test(test: &Test, kinds: &[Kind]) -> Outcome {
    let expected = match test {
        Test::Compare(relation, left, _) => match (left.kind(kinds).unwrap_or(Kind::Int), relation)
        {
            (kind @ (Kind::Int | Kind::Long), _)
            | (kind @ Kind::Reference, Relation::Eq | Relation::Ne) => {
                vec![kind, kind]
            }
            (kind, _) => return Err(format!("a guard cannot compare {kind}s in this way")),
        },
        Test::InstanceOf { .. } => vec![Kind::Reference],
        Test::Storable { .. } => vec![Kind::Reference, Kind::Reference],
        Test::InBounds { .. } => vec![Kind::Reference, Kind::Int],
    };
    check_operands(test.operands(), expected, kinds)
}

/// The kinds that the operands of `effect` have to have.
fn operand_kinds(effect: &Effect) -> Result<Vec<Kind>, String> {
    use Kind::{Int, Long, Reference};
    let number =
        |kind: Kind| require(kind != Reference, "a reference is used as a number").map(|()| kind);
    let holder = |object: &Option<Operand>| object.map(|_| Reference).into_iter();
    Ok(match effect {
        Effect::Binary(op, kind, ..) => match (op, *kind) {
            (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, _)
            | (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, Int | Long) => vec![number(*kind)?; 2],
            (_, Int | Long) => vec![*kind, Int],
            _ => return Err("a bitwise operation is not on integers".to_owned()),
        },
        Effect::Negate(kind, _) => vec![number(*kind)?],
        Effect::Convert { from, to, .. } => vec![number(to.kind()).and(number(*from))?],
        Effect::Compare { kind, .. } => vec![number(*kind)?; 2],
        Effect::Constant(Constant::Number(_)) => {
            return Err("a number is not written as an operand".to_owned());
        }
        Effect::Constant(_) | Effect::New(_) | Effect::Raise(_) | Effect::Initialise(_) => {
            Vec::new()
        }
        Effect::InstanceOf(..) | Effect::ArrayLength(_) | Effect::Monitor { .. } => vec![Reference],
        Effect::NewArray { lengths, .. } => vec![Int; lengths.len().max(1)],
        Effect::ArrayLoad { .. } => vec![Reference, Int],
        Effect::ArrayStore { element, .. } => vec![Reference, Int, element.kind()],
        Effect::GetField { object, .. } => holder(object).collect(),
        Effect::PutField { field, object, .. } => holder(object).chain([field.ty.kind()]).collect(),
        Effect::Invoke { dispatch, method, .. } => {
            arguments(*dispatch != Dispatch::Static, &method.signature).collect()
        }
        Effect::InvokeDynamic { site, .. } => arguments(false, &site.signature).collect(),
    })
}
