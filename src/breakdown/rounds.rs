//! How often a loop or a recursion repeats, read from the tests that end it.

use bytebound_frontend::rules::{BinaryOp, Effect};

use super::graph::{Comparison, Definition, Node};
use super::induction::Induction;
use super::reader::Reader;
use super::results::span;
use super::types::is_cursor;
use super::value::{Access, Dependence, Measure, Root, Value};

impl<'a> Reader<'_, 'a> {
    /// The best limit that an exit gives: a constant, a size, or failing those an unknown number.
    pub fn rounds(&mut self, index: usize) -> Value<'a> {
        let graph = self.graph;
        let outside =
            graph.nests[graph.loops[index].head].split_last().map_or(&[][..], |own| own.1);
        let mut limits = Vec::new();
        for &Comparison { left, right, .. } in &graph.loops[index].exits {
            limits.extend(
                self.limit(index, outside, left, right)
                    .or_else(|| self.limit(index, outside, right, left)),
            );
        }
        if limits.is_empty() {
            let is_suffix = |node: &Node| {
                matches!(graph.definitions[*node], Definition::Phi { head, .. } if head == Some(index))
                    && graph.induction(*node) == Induction::Suffix
            };
            limits.extend(
                (0..graph.definitions.len()).find(is_suffix).map(|text| self.value(text).length()),
            );
        }
        let is_first =
            |limit: &Value| (!limit.is_constant(), !limit.is_sized(), limit.size.on_state);
        limits
            .into_iter()
            .min_by_key(is_first)
            .unwrap_or(Value::new(Root::Unknown, Dependence::on_rounds(outside)))
    }

    /// What a test of `tested` against `other` says of the rounds of a loop.
    fn limit(
        &mut self,
        index: usize,
        outside: &[usize],
        tested: Node,
        other: Node,
    ) -> Option<Value<'a>> {
        let (graph, used_up) = (self.graph, Dependence::on_rounds(outside));
        let (base, _) = graph.offset(tested);
        if let Definition::Phi { sources, head } = &graph.definitions[base]
            && *head == Some(index)
        {
            let start = self.value(*sources.first()?);
            return match graph.induction(base) {
                Induction::Counter { is_rising } => {
                    let row = self.row_indexed_by(base, index).map(|row| self.value(row).identity);
                    let rounds = self.counted(index, sources[0], other, is_rising)?;
                    let is_text = rounds.is_text || self.reads_characters(base);
                    Some(Value { is_text, ..rounds.varying(row.unwrap_or_default()) })
                }
                Induction::Geometric => Some(Value::constant()),
                Induction::Link => Some(Value { measure: Some(Measure::Depth), ..start.alike() }),
                Induction::Accumulator | Induction::Suffix | Induction::Other => None,
            };
        }
        let (Effect::Invoke { method, .. }, &[receiver, ..]) = graph.statement(tested)? else {
            return None;
        };
        let source = self.value(receiver);
        if graph.nest_of(receiver).contains(&index)
            || !matches!(graph.definitions[other], Definition::Literal(_))
        {
            return None;
        }
        match &*method.name {
            // An iterator that an outer loop does not make afresh is walked once in all.
            "hasNext" | "hasPrevious" | "hasMoreElements" if is_cursor(&method.class) => {
                let is_made_here = matches!(graph.statement(receiver), Some((Effect::Invoke { method, .. }, _)) if !method.name.starts_with("get"));
                let is_fresh = is_made_here && graph.nest_of(receiver) == outside;
                Some(if is_fresh { source.length() } else { source.length().varying(used_up) })
            }
            "isEmpty" | "size" | "poll" | "find" => {
                Some(source.length().varying(used_up)).filter(Value::is_sized)
            }
            name if ["has", "read", "next"].iter().any(|start| name.starts_with(start)) => {
                let size = if source.is_sized() {
                    source.length()
                } else {
                    Value::new(Root::Local(None), used_up)
                };
                Some(size.varying(used_up))
            }
            _ => None,
        }
    }

    fn reads_characters(&self, counter: Node) -> bool {
        (counter..self.graph.definitions.len()).any(|node| match self.graph.statement(node) {
            Some((Effect::Invoke { method, .. }, &[_, at])) => {
                at == counter && &*method.name == "charAt"
            }
            _ => false,
        })
    }

    /// If a counter walks one row of a matrix, the outer counter that chooses the row.
    fn row_indexed_by(&self, counter: Node, index: usize) -> Option<Node> {
        let graph = self.graph;
        let is_carried = |node: Node| matches!(graph.definitions[node], Definition::Phi { head: Some(own), .. } if own != index);
        (counter..graph.definitions.len()).find_map(|node| match graph.statement(node)? {
            (Effect::ArrayLoad { .. } | Effect::ArrayStore { .. }, &[row, at, ..])
                if at == counter =>
            {
                let (Effect::ArrayLoad { .. }, &[_, chosen]) = graph.statement(row)? else {
                    return None;
                };
                is_carried(chosen).then_some(chosen)
            }
            _ => None,
        })
    }

    /// The rounds of a counter that goes from `start` to `end`.
    fn counted(
        &mut self,
        index: usize,
        start: Node,
        end: Node,
        is_rising: bool,
    ) -> Option<Value<'a>> {
        let limit = self.value(end);
        if limit.size.has_loop(index) && !matches!(limit.root, Root::Empty(_))
            || limit.root == Root::Rounds(index)
        {
            return None;
        }
        let (low, high) = if is_rising { (start, end) } else { (end, start) };
        if self.graph.offset(low).0 == self.graph.offset(high).0 {
            return Some(Value::constant());
        }
        if let Some((Effect::Binary(BinaryOp::Add, ..), &[left, right])) =
            self.graph.statement(high)
            && (left == low || right == low)
        {
            let (count, from) =
                (self.value(if left == low { right } else { left }), self.value(low));
            return Some(count.alike().varying(from.identity));
        }
        let (low, high) = (self.value(low), self.value(high));
        // A cursor in a field is where the last call left off.
        let is_cursor = low.field_names().next().is_some() && low.measure.is_none();
        let state = if is_cursor {
            Dependence::on_rounds(self.graph.nest_of(start))
        } else {
            Dependence::default()
        };
        Some(span(&low, &high).varying(state))
    }

    /// How many calls a recursion makes, and the parameters that differ between them.
    pub fn recursion(&self) -> Option<(Value<'a>, Dependence)> {
        let (mut changed, mut size) = (Dependence::default(), None);
        for (index, arg) in self.recursive_calls.iter().flat_map(|args| args.iter().enumerate()) {
            let own = Dependence::on_param(index);
            let is_derived = arg.root == Root::Param(index);
            if !(is_derived && arg.path.is_empty() && arg.identity == own && arg.class.is_some()) {
                changed = changed | own;
            }
            // A chain of single links, such as that of parents or wrappers, is taken to be short.
            let branches = arg.path.contains(&Access::Element) || self.recursive_calls.len() > 1;
            if is_derived && !arg.path.is_empty() && branches {
                size.get_or_insert(Value {
                    measure: Some(Measure::Nodes),
                    ..Value::new(arg.root, own)
                });
            }
        }
        let unknown = || Value::new(Root::Unknown, Dependence::on_rounds(&[]));
        (!self.recursive_calls.is_empty()).then(|| (size.unwrap_or_else(unknown), changed))
    }
}
