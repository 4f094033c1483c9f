//! One small grammar in every notation, with what real files in each notation do.

pub struct Sample {
    pub notation: &'static str,
    pub text: &'static str,
    /// Whether its words are in [`LEXICON`].
    pub needs_lexicon: bool,
    /// What it means.
    pub clauses: &'static str,
}

pub const LEXICON: &str = "café\tN 3\tV 1\n#\tN 1\n";

const DISCONTINUOUS: &str = r##"%start S
%weights probability
S(x1 y1 x2) -> P(x1, x2) V(y1) [0.75]
S(x1) -> V(x1) [0.25]
P(x1, y1) -> N(x1) N(y1) [1]
N("café") [0.75]
V("café") [1]
N("#") [0.25]
"##;

const CONTEXT_FREE: &str = r#"%start S
%weights probability
S("café" x1 "l'eau" y1) -> S(x1) N/P(y1) [0.25]
S(eps) [0.75]
N/P("|") [1]
"#;

const CANONICAL: &str = r##"{"format": "mdyck-grammar", "version": 1, "start": ["S"]}
{"lhs": "S", "rhs": ["P", "V"], "components": [[[0, 0], [1, 0], [0, 1]]], "weight": 0.75}
{"weight": 0.25, "components": [[[0, 0]]], "rhs": ["V"], "lhs": "S"}

{"lhs": "P", "rhs": ["N", "N"], "components": [[[0, 0]], [[1, 0]]]}
{"lhs": "N", "components": [["café"]], "weight": 75e-2}
{"lhs": "V", "components": [["cafe\u0301"]], "weight": 1}
{"lhs": "N", "components": [["#"]], "weight": 0.25}
"##;

const CLAUSES: &str = r##"# Two nouns around a verb.
S(uwv) -> P(u, v) V(w) [3/4]
0.25 : S(X) :- V(X).
P(x, y) → N(x) N(y)
N(café) [0.75]  # lexical
V('café') -> ε
N("#") [0.25]
"##;

const RUSTOMATA: &str = r##"% Two nouns around a verb.
initial: [S]

S → [[Var 0 0, Var 1 0, Var 0 1]] (P, V) # 0.75
S -> [[Var 0 0]] (V) #0.25 % a chain rule
"P" => [[Var 0 0], [Var 1 0] ] (N, N )
N → [[T café]] () # 0.75
V → [[T "café"]] ( )
N → [[T "#"]] () # 0.25
"##;

const GUILLAUMIN: &str = r##"(* A --> "comment" [0,0] *)
3 / 4 S --> P V [0,0;1,0;0,1] (* S --> "x" *)
100000000000000000000000000 / 400000000000000000000000000 S --> V [0,0]
(* Over
two lines. *)
1 / 1 P --> N N [0,0][1,0]
3 / 4 N --> "café"
1 / 1 V --> " café "
1 / 4 N --> "#"
"##;

const PMCFG: &str = r##"/ Two nouns around a verb.
:start S
:author nobody
 around : S <- P V
 around = s1
 around 3
 chain : S <- V
 chain = s2
pair : P <- N N
pair = s2 s3
* Words.
noun : N <-
verb : V <-
noun verb = s4
noun 1.5
hash : N <-
hash = s5
hash 0.5
s1 => 0:0 1:0 0:1
s2 -> 0:0
s2 -> 0:0
s3 -> 1:0
s4 -> 'café'
s5 -> "\x23"
"##;

const RCG_MEANING: &str = r##"%start VROOT1
%weights probability
VROOT1(x1 y1 x2) -> "$(2"(x1, x2) V1(y1) [0.75]
VROOT1(x1) -> V1(x1) [0.25]
"$(2"(x1, y1) -> N1(x1) N1(y1) [1]
N1("café") [0.75]
V1("café") [1]
N1("#") [0.25]
%label VROOT1 VROOT
%label "$(2" "$("
%label V1 V
%label N1 N
"##;

const fn sample(notation: &'static str, text: &'static str, clauses: &'static str) -> Sample {
    Sample {
        notation,
        text,
        needs_lexicon: false,
        clauses,
    }
}

const fn without_words(sample: Sample) -> Sample {
    Sample {
        needs_lexicon: true,
        ..sample
    }
}

pub const SAMPLES: [Sample; 12] = [
    sample("canonical", CANONICAL, DISCONTINUOUS),
    sample("clauses", CLAUSES, DISCONTINUOUS),
    sample("rustomata", RUSTOMATA, DISCONTINUOUS),
    sample("guillaumin", GUILLAUMIN, DISCONTINUOUS),
    sample("pmcfg", PMCFG, DISCONTINUOUS),
    sample(
        "disco-dop",
        "S\tP\tV\t010\t3\nS\tV\t0\t1\nP\tN\tN\t0,1\t7\n\ncafé\tN 3\tV 1\n#\tN 1\n",
        DISCONTINUOUS,
    ),
    without_words(sample(
        "disco-dop",
        "S P V 010 4.5/6\nS V 0 1.5/6\nP N N 0,1 0x1.0p-1\n",
        DISCONTINUOUS,
    )),
    without_words(sample(
        "rcg",
        "C:3 VROOT1([0][1][2]) --> $(2([0],[2]) V1'([1])\n\
         H:0 C:1 S:0.25 VROOT1([0]) --> V1([0])\n\
         C:2 $(2([0],[1]) --> N1([0]) N1([1])\n",
        RCG_MEANING,
    )),
    without_words(sample(
        "rcg",
        "3:VROOT1 --> $(2 V1 [[[false, true, false]]]\n\
         1 0.25:VROOT1 --> V1 [[[false]]]\n\
         2:$(2 --> N1 N1 [[[false], [true]]]\n",
        RCG_MEANING,
    )),
    without_words(sample(
        "bitpar",
        "1 TOP N V N\n3.0 TOP V\n",
        "%start TOP\n%weights probability\n\
         TOP(x1 y1 z1) -> N(x1) V(y1) N(z1) [0.25]\nTOP(x1) -> V(x1) [0.75]\n\
         N(\"café\") [0.75]\nV(\"café\") [1]\nN(\"#\") [0.25]\n",
    )),
    sample(
        "rustomata",
        "initial: [S]\nS → [T café, Nt S, T l'eau, Nt N/P] # 0.25\nS → [] # 0.75\nN/P → [T |]\n",
        CONTEXT_FREE,
    ),
    sample(
        "nltk",
        "# A comment.\n%start S\nS -> 'café' S \"l'eau\" \\\n N/P [0.25]| [.75]\nN/P->'|' [1.0] # bar\n",
        CONTEXT_FREE,
    ),
];

impl Sample {
    /// The command that reads it from the file `g`, with its words in `lexicon`.
    pub fn command(&self, flags: &str) -> String {
        let lexicon = if self.needs_lexicon {
            "--lexicon lexicon"
        } else {
            ""
        };
        format!("mcfg-normalise g {lexicon} {flags}")
    }
}
