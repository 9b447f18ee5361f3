//! The values that a loop carries from one round to the next.

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::Effect;

use super::graph::{Definition, Node};
use super::induction::Induction;
use super::reader::Reader;
use super::value::{Dependence, Root, Value};

impl<'a> Reader<'_, 'a> {
    /// The value of a φ-function at the head of loop `index`, which is `initial` on entry.
    pub fn carried(&self, phi: Node, index: usize, initial: Value<'a>) -> Value<'a> {
        let each_round = Dependence::on_rounds(self.graph.nest_of(phi));
        let rounds = Value {
            identity: each_round,
            ..Value::new(Root::Rounds(index), Dependence::default())
        };
        let is_updated_by = |test: fn(&Self, Node, Node) -> bool| {
            self.graph.updates(phi).into_iter().all(|update| test(self, phi, update))
        };
        match self.graph.induction(phi) {
            _ if initial.class.is_some() && is_updated_by(Self::is_fluent) => initial,
            Induction::Counter { .. } => rounds,
            Induction::Suffix => Value { identity: each_round, ..initial },
            Induction::Accumulator => Value { is_accumulator: true, ..rounds }
                .of_class(initial.class.or(Some("java/lang/String"))),
            _ if is_updated_by(Self::is_extension) => {
                let (_, outside) = self.graph.nest_of(phi).split_last().unwrap_or((&0, &[]));
                let own = Value::new(Root::Local(None), Dependence::on_rounds(outside));
                Value { is_accumulator: true, ..own }
                    .of_class(initial.class.or(Some("java/lang/String")))
            }
            _ if initial.class.is_none() => Value::new(Root::Unknown, each_round),
            _ => Value::new(Root::Local(None), each_round).of_class(initial.class),
        }
    }

    /// Whether `update` comes from fluent calls on `phi`, which return their receiver.
    fn is_fluent(&self, phi: Node, update: Node) -> bool {
        let returns_receiver = |id: &MethodId| {
            let result = self.program.summary(*id).and_then(|own| own.result.as_ref());
            result.is_some_and(|own| own.root == Root::Param(0) && own.path.is_empty())
        };
        let receiver = |node: &Node| match self.graph.statement(*node)? {
            (Effect::Invoke { dispatch, method, .. }, [receiver, ..]) if receiver < node => {
                let targets = self.program.targets(self.method, *dispatch, method);
                let is_builder = targets.is_empty() && &*method.name == "append";
                (is_builder || targets.first().is_some_and(returns_receiver)).then_some(*receiver)
            }
            _ => None,
        };
        std::iter::successors(Some(update), receiver).any(|own| own == phi)
    }

    /// Whether `update` is a call that returns a longer copy of `phi`.
    fn is_extension(&self, phi: Node, update: Node) -> bool {
        let Some((Effect::Invoke { dispatch, method, .. }, args)) = self.graph.statement(update)
        else {
            return false;
        };
        let targets = self.program.targets(self.method, *dispatch, method);
        targets
            .iter()
            .filter_map(|id| self.program.summary(*id)?.extends)
            .any(|at| args.get(at) == Some(&phi))
    }

    /// The parameter of which the result is, or is constructed with, a longer copy.
    pub fn extended_param(&self) -> Option<usize> {
        let graph = self.graph;
        let &[result] = &graph.results[..] else { return None };
        let given =
            (result..graph.definitions.len()).filter_map(|node| match graph.statement(node)? {
                (Effect::Invoke { method, .. }, [object, args @ ..])
                    if *object == result && &*method.name == "<init>" =>
                {
                    Some(args)
                }
                _ => None,
            });
        let copies: Vec<Node> = given.flatten().copied().chain([result]).collect();
        let is_of = |index: usize, mut node: Node| {
            if let Some((Effect::GetField { .. }, &[object])) = graph.statement(node) {
                node = object;
            }
            matches!(graph.definitions[node], Definition::Param(own) if own == index)
        };
        let params = graph.definitions.iter().take_while(|own| matches!(own, Definition::Param(_)));
        (0..params.count()).find(|index| {
            copies.iter().any(|copy| graph.lengthens(*copy, |node| is_of(*index, node)).is_some())
        })
    }
}
