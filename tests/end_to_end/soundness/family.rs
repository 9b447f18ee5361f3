//! The kinds of program that are generated.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::grammar::Grammar;

/// The type, name and first value of a variable.
pub type Declaration = (&'static str, &'static str, &'static str);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Integers,
    /// Methods that build linked structures, or are given them.
    Heap,
    /// The same code under a `main`, which is analysed in a closed world.
    WholePrograms,
    /// Methods that use the JDK's collections, streams and readers, and that the JDK calls back.
    Collections,
    /// Small numbers, whose effect on a loop has to be carried across calls.
    Interprocedural,
    /// Methods that take only numbers, and make their own streams, views and wrappers. They are
    /// judged under every metric.
    SelfContained,
}

/// How a program gets from its entry to its work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// In the entry, or in its helpers.
    Shallow,
    /// At the end of a long chain of calls, some of them of heavy methods.
    Chained,
    /// In a lambda that is passed through helpers and fields.
    HigherOrder,
    /// In one of the many targets of a call.
    ManyTargets,
    /// In a large cycle of methods that call each other.
    Cycle,
    /// In a loop whose step is passed through wrappers.
    Wrappers,
    /// In a loop whose step a large helper returns.
    ReturnedStep,
    /// In the functions of a stream, a collector or a comparator.
    Streams,
    /// Behind a view of a collection.
    Views,
    /// In a stream or writer of its own, below the wrappers of `java.io`.
    WrappedIo,
    /// Wherever a shallow program on collections has it.
    Callbacks,
    /// In loops over the elements of elements, which static fields hold on entry.
    Elements,
    /// In a loop or recursion whose progress lies in what an array, a worklist or a number holds.
    Contents,
    /// In a search that marks what it visits, a forest of its own, a state machine, or a loop on shifts or reals.
    Searches,
}

impl Shape {
    /// The rule of the grammar that gives the entry's body.
    pub fn rule(self) -> &'static str {
        match self {
            Shape::Shallow => "entry",
            Shape::Chained => "chained",
            Shape::HigherOrder => "higher_order",
            Shape::ManyTargets => "many_targets",
            Shape::Cycle => "cycle",
            Shape::Wrappers => "wrappers",
            Shape::ReturnedStep => "returned_step",
            Shape::Streams => "streams",
            Shape::Views => "views",
            Shape::WrappedIo => "wrapped_io",
            Shape::Callbacks => "callbacks",
            Shape::Elements => "elements",
            Shape::Contents => "contents",
            Shape::Searches => "searches",
        }
    }

    /// How long its series of helpers or targets is, if it has one.
    pub fn series(self) -> Option<RangeInclusive<u32>> {
        match self {
            Shape::Shallow
            | Shape::Chained
            | Shape::Elements
            | Shape::Contents
            | Shape::Searches => None,
            Shape::Streams | Shape::Views | Shape::WrappedIo | Shape::Callbacks => None,
            Shape::HigherOrder => Some(1..=6),
            Shape::ManyTargets | Shape::Cycle => Some(13..=40),
            Shape::Wrappers => Some(1..=8),
            Shape::ReturnedStep => Some(1..=3),
        }
    }
}

/// What the programs of a family are made of.
pub struct Vocabulary {
    pub grammar: LazyLock<Grammar>,
    /// The variables that the entry may take as parameters.
    pub parameters: &'static [Declaration],
    pub locals: &'static [Declaration],
    /// The type and name of each static field.
    pub fields: &'static [(&'static str, &'static str)],
    /// The choices for `$v` and `$u`. The first `$v` also stands in for a missing `@counter`.
    pub pairs: &'static [(&'static str, &'static str)],
}

impl Family {
    pub const ALL: [Family; 6] = [
        Family::Integers,
        Family::Heap,
        Family::WholePrograms,
        Family::Collections,
        Family::Interprocedural,
        Family::SelfContained,
    ];

    pub fn shapes(self) -> &'static [Shape] {
        match self {
            Family::Interprocedural => &[
                Shape::HigherOrder,
                Shape::ManyTargets,
                Shape::Cycle,
                Shape::Wrappers,
                Shape::ReturnedStep,
            ],
            Family::SelfContained => &[
                Shape::Streams,
                Shape::Views,
                Shape::WrappedIo,
                Shape::Callbacks,
                Shape::Elements,
                Shape::Contents,
                Shape::Searches,
            ],
            _ => &[Shape::Shallow, Shape::Chained],
        }
    }

    pub fn vocabulary(self) -> &'static Vocabulary {
        match self {
            Family::Integers => &INTEGERS,
            Family::Heap | Family::WholePrograms => &HEAP,
            Family::Collections => &COLLECTIONS,
            Family::Interprocedural => &INTERPROCEDURAL,
            Family::SelfContained => &SELF_CONTAINED,
        }
    }
}

static INTEGERS: Vocabulary = Vocabulary {
    grammar: LazyLock::new(|| {
        Grammar::read(&[
            include_str!("grammar/expressions.txt"),
            include_str!("grammar/statements.txt"),
            include_str!("grammar/loops.txt"),
            include_str!("grammar/calls.txt"),
            include_str!("grammar/chains.txt"),
            include_str!("grammar/ballast.txt"),
        ])
    }),
    parameters: &[
        ("int", "n", "@small"),
        ("int", "m", "@positive"),
        ("long", "w", "any(@positive; @long_edge)"),
        ("int[]", "a", "new int[@positive]"),
        ("int[]", "c", "new int[@positive]"),
        ("boolean", "b", "any(true; false)"),
        ("byte", "p", "@small"),
        ("short", "q", "@small"),
        ("char", "r", "@positive"),
    ],
    locals: &[
        ("int", "x", "@constant"),
        ("int", "y", "@small"),
        ("long", "z", "any(@small; @long_edge)"),
        ("int", "s", "0"),
    ],
    fields: &[("int", "f"), ("int", "g")],
    pairs: &[("n", "m"), ("n", "m"), ("m", "n"), ("n", "x"), ("x", "n"), ("m", "y")],
};

static HEAP: Vocabulary = Vocabulary {
    grammar: LazyLock::new(|| {
        Grammar::read(&[
            include_str!("grammar/heap/builders.txt"),
            include_str!("grammar/heap/changes.txt"),
            include_str!("grammar/heap/walks.txt"),
            include_str!("grammar/heap/chains.txt"),
            include_str!("grammar/ballast.txt"),
        ])
    }),
    parameters: &[
        ("int", "n", "3"),
        ("Node", "h", "@list"),
        ("Node", "k", "near(@list; h)"),
        ("Tree", "t", "@tree"),
        ("Tree", "u", "near(@tree; t; t.left)"),
        ("Box", "o", "@box"),
        ("Box", "e", "near(@box; o)"),
        ("Node[]", "d", "@table"),
    ],
    locals: &[("Node", "j", "any(h; k; null; new Node())"), ("int", "s", "0")],
    fields: &[("Node", "kept"), ("Box", "store")],
    pairs: &[
        ("h", "k"),
        ("h", "k"),
        ("h", "k"),
        ("h", "k"),
        ("h", "j"),
        ("k", "h"),
        ("k", "h"),
        ("j", "h"),
        ("h", "kept"),
        ("kept", "h"),
        ("o.head", "h"),
        ("h", "d[0]"),
    ],
};

/// No variable is assigned twice, so that any statement can stand in a lambda.
static COLLECTIONS: Vocabulary = Vocabulary {
    grammar: LazyLock::new(|| {
        Grammar::read(&[
            include_str!("grammar/collections/changes.txt"),
            include_str!("grammar/collections/walks.txt"),
            include_str!("grammar/collections/callbacks.txt"),
            include_str!("grammar/collections/streams.txt"),
            include_str!("grammar/collections/chains.txt"),
            include_str!("grammar/ballast.txt"),
        ])
    }),
    parameters: &[("int", "n", "3"), ("int", "m", "2")],
    locals: &[
        ("List<Integer>", "a", "@list;\n@times a.add(7)"),
        ("List<Integer>", "b", "@beside_list"),
        ("Queue<Integer>", "q", "@queue;\n@times q.add(7)"),
        ("Map<Integer, Integer>", "p", "@map;\nfor (int $i = 0; $i < n; $i++) p.put($i, 1)"),
        ("Collection<Integer>", "t", "@beside_map"),
        ("StringBuilder", "w", "new StringBuilder();\n@times w.append('x')"),
        ("int[]", "c", "{ any(0; 1; m) }"),
    ],
    fields: &[("int", "s"), ("int", "f")],
    pairs: &[
        ("a", "b"),
        ("a", "b"),
        ("b", "a"),
        ("a", "a"),
        ("a", "q"),
        ("q", "a"),
        ("q", "q"),
        ("t", "a"),
        ("a", "t"),
    ],
};

static INTERPROCEDURAL: Vocabulary = Vocabulary {
    grammar: LazyLock::new(|| {
        Grammar::read(&[
            include_str!("grammar/interprocedural/functions.txt"),
            include_str!("grammar/interprocedural/higher_order.txt"),
            include_str!("grammar/interprocedural/targets.txt"),
            include_str!("grammar/interprocedural/cycles.txt"),
            include_str!("grammar/interprocedural/steps.txt"),
            include_str!("grammar/ballast.txt"),
        ])
    }),
    parameters: &[("int", "n", "3"), ("int", "m", "2"), ("int", "k", "0")],
    locals: &[("int", "s", "0")],
    fields: &[("int", "f"), ("int", "g"), ("IntUnaryOperator", "kept")],
    pairs: &[("n", "m")],
};

/// It extends the grammar of `COLLECTIONS`, and so has those variables too.
static SELF_CONTAINED: Vocabulary = Vocabulary {
    grammar: LazyLock::new(|| {
        Grammar::read(&[
            include_str!("grammar/collections/changes.txt"),
            include_str!("grammar/collections/walks.txt"),
            include_str!("grammar/collections/callbacks.txt"),
            include_str!("grammar/collections/streams.txt"),
            include_str!("grammar/self_contained/effects.txt"),
            include_str!("grammar/self_contained/streams.txt"),
            include_str!("grammar/self_contained/views.txt"),
            include_str!("grammar/self_contained/io.txt"),
            include_str!("grammar/self_contained/elements.txt"),
            include_str!("grammar/contents/cells.txt"),
            include_str!("grammar/contents/numbers.txt"),
            include_str!("grammar/contents/searches.txt"),
            include_str!("grammar/contents/trees.txt"),
            include_str!("grammar/ballast.txt"),
        ])
    }),
    parameters: COLLECTIONS.parameters,
    locals: &[
        ("List<Integer>", "a", "@live_list;\n@times a.add(any(7; s++ * 5 % 7))"),
        ("List<Integer>", "b", "@beside_list"),
        ("Queue<Integer>", "q", "@queue;\n@times q.add(7)"),
        ("Map<Integer, Integer>", "p", "@map;\nfor (int $i = 0; $i < n; $i++) p.put($i, 1)"),
        ("Collection<Integer>", "t", "@beside_map"),
        ("StringBuilder", "w", "new StringBuilder();\n@times w.append('x')"),
        ("int[]", "c", "{ any(0; 1; m) }"),
        ("Comparator<Integer>", "order", "@comparator"),
        ("Stream<Integer>", "flow", "@origin @step"),
        ("List<Integer>", "slice", "@list_view"),
        ("Map<Integer, Integer>", "table", "@map_view"),
        ("Collection<Integer>", "view", "@collection_view"),
        ("ByteArrayOutputStream", "bytes", "new ByteArrayOutputStream()"),
        ("StringWriter", "text", "new StringWriter()"),
        ("OutputStream", "sink", "@output"),
        ("Writer", "writer", "@character_output"),
        ("InputStream", "source", "@input"),
        ("Reader", "reader", "@character_input"),
        ("int[]", "marks", "new int[n + 1]"),
        ("int[][]", "edges", "@edges"),
        ("int[][]", "squares", "@squares"),
        ("String", "letters", "@letters"),
    ],
    fields: COLLECTIONS.fields,
    pairs: COLLECTIONS.pairs,
};
