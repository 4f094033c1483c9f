//! One sentence in each format, and random trees. All trees here are model-labelled.

use fastrand::Rng;

pub const DISCBRACKET: &str =
    "(ROOT (S (VP (N 0=Café) (V 3=trinken)) (V 1=will) (N 2=er)) ($. 4=.))\n";

pub const EXPORT_4: &str = "\
#BOS 7
Café\tCafé\tN\tAcc\tOA\t500
will\twollen\tV\t3.Sg\tHD\t501
er\ter\tN\tNom\tSB\t501\tSB\t500
trinken\ttrinken\tV\t--\tHD\t500
.\t--\t$.\t--\t--\t0
#500\t--\tVP\t--\tOC\t501
#501\t--\tS\t--\t--\t0
#EOS 7
";

pub const EXPORT_3: &str = "\
%% a comment
#FORMAT 3
#BOT ORIGIN
0 nowhere %% a table
#EOT ORIGIN

#BOS 7 2 900000000 0 %% a remark
Café   N  Acc  OA 502
will   V  3.Sg HD 500 %% another
%% word tag morph edge parent
er     N  Nom  SB 500 SB 502
trinken V --   HD 502
.      $. --   -- 0
#500   S  --   -- 0
#502   VP --   OC 500
#EOS 7
";

pub const TIGER: &str = r#"<?xml version="1.0"?>
<!DOCTYPE corpus>
<corpus id="c"><head><meta><name>one</name></meta></head><body>
<s id="s7"><graph root="s"><terminals>
  <t id="1" word="Café" lemma="Caf&#233;" pos="N" morph="Acc"/>
  <t id="2" word='will' lemma="wollen" pos="V" morph="3.Sg"></t>
  <!-- <t id="x" word="not"/> -->
  <t id="3" word="er" lemma="er" pos="N" morph="Nom"><secedge label="SB" idref="vp"/></t>
  <t id="4" word="trinken" lemma="trinken" pos="V" morph="--"/>
  <t id="5" word="." pos="$."/>
</terminals><nonterminals>
  <nt id="s" cat="S"><edge label="SB" idref="3"/><edge label="HD" idref="2"/><edge label="OC" idref="vp"/></nt>
  <nt id="vp" cat="VP"><edge label="OA" idref="1"/><edge label="HD" idref="4"/></nt>
</nonterminals></graph></s>
</body></corpus>
"#;

pub const ALPINO: &str = r#"<?xml version="1.0"?>
<alpino_ds version="1.3">
<node begin="0" end="5" cat="top" rel="top">
  <node begin="4" end="5" word="." pt="$." rel="--"/>
  <node begin="0" end="4" cat="s" rel="--">
    <node begin="0" end="4" cat="vp" rel="OC">
      <node begin="2" end="3" index="1" rel="SB"/>
      <node begin="0" end="1" word="Café" lemma="Café" pt="N" postag="Acc" rel="OA"/>
      <node begin="3" end="4" word="trinken" root="trinken" pos="V" rel="HD"/>
    </node>
    <node begin="1" end="2" word="will" lemma="wollen" pt="V" postag="3.Sg" rel="HD"/>
    <node begin="2" end="3" word="er" lemma="er" pt="N" postag="Nom" index="1" rel="SB"/>
  </node>
</node>
<sentence sentid="7">Café will er trinken .</sentence>
</alpino_ds>
"#;

pub const PENN: &str = "\
*x* a notice (with brackets) *x*

( (S
    (NP-SBJ-1 (DT The) (NN café) )
    (VP (VBD was)
      (VP (VBN sold) (NP (-NONE- *-1) )
        (PRN (-LRB- -LRB-) (RB again) (-RRB- -RRB-) )))
    (. .) ))
((NP (NN End)))
";

pub const RECORDS: &str = r#"{"id":"1","rank":1,"status":"exact","cost":1.5,"tree":"(S (A 0=é (A) 1=c) (B))","derivation":{}}
{"id":"1","rank":2,"status":"approximate","tree":"(S (B 0=é 1=c))"}
{"id":"1","rank":3,"status":"unfinished","reason":"budget","tokens":["é","c"]}
{"id":"2","rank":1,"status":"none","reason":"unknown","tokens":["x","("]}
"#;

pub const CORPUS_SEARCH: &str = "\
/*
checked in May (twice
*/
( (IP-MAT (CODE <P_3>)
          (NP-SBJ (NPR Mía))
          (VBD said)
          (CP-THT (C 0)
                  (IP-SUB (NP-SBJ *pro*)
                          (ADVP *T*-1)
                          (VBD won)
                          (NP (NUM 0) (N well-being))))
          (. .))
  (METADATA (AUTHOR (NAME nobody)))
  (ID TALE,3.1))
";

pub const COMMENTED: &str = "\
# my trees (all two
#1 Rain fell (hard).
(S (N Rain)
# a remark
   (V fell)
   (.))

#2 «Wind» blew
  (S («) (N Wind) (»)
     (V blew)) ; at last :-)
";

pub const ALL: [&str; 9] = [
    CORPUS_SEARCH,
    COMMENTED,
    DISCBRACKET,
    EXPORT_3,
    EXPORT_4,
    TIGER,
    ALPINO,
    PENN,
    RECORDS,
];

/// Tokens that mean something in one of the formats, as discbracket spells them.
const AWKWARD: [&str; 24] = [
    "#LRB#",
    "#RRB#",
    "a#LRB#b",
    "#",
    "#500",
    "#501",
    "#BOS",
    "#EOS",
    "%%",
    "=",
    "0=a",
    "/",
    "<",
    "&amp;",
    "\"",
    "--",
    "-LRB-",
    "#U+0023#LRB#",
    "a#U+0020#b",
    "#U+001B#",
    "語",
    "7",
    "*x*",
    "#U+#",
];

/// Trees in discbracket notation, one to a line. `is_wild` adds awkward labels, empty phrases and
/// tokens without tags; `crosses` lets branches cross.
pub fn random_trees(seed: u64, is_wild: bool, crosses: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    (0..200)
        .map(|_| random_tree(&mut rng, is_wild, crosses) + "\n")
        .collect()
}

fn random_tree(rng: &mut Rng, is_wild: bool, crosses: bool) -> String {
    let label = |rng: &mut Rng, plain: &[&'static str]| match is_wild && rng.u8(..4) == 0 {
        true => AWKWARD[rng.usize(..AWKWARD.len() - 1)],
        false => plain[rng.usize(..plain.len())],
    };
    // Subtrees in the order of their first tokens. Joining some into the first keeps that order.
    let mut parts = Vec::new();
    for position in 0..rng.usize(1..9) {
        let token = format!("{position}={}", AWKWARD[rng.usize(..AWKWARD.len())]);
        let is_bare = is_wild && rng.u8(..4) == 0;
        parts.push(if is_bare {
            token
        } else {
            format!("({} {token})", label(rng, &["x", "y"]))
        });
    }
    for _ in 0..rng.usize(..6) {
        let first = rng.usize(..parts.len());
        let mut children = parts[first].clone();
        let mut next = first + 1;
        while next < parts.len() && rng.u8(..4) > 0 {
            if crosses && rng.bool() {
                next += 1;
            } else {
                children = format!("{children} {}", parts.remove(next));
            }
        }
        let empty = if is_wild && rng.u8(..5) == 0 {
            " (E)"
        } else {
            ""
        };
        parts[first] = format!("({} {children}{empty})", label(rng, &["A", "B", "C"]));
    }
    format!(
        "({} {})",
        label(rng, &["ROOT", "TOP", "S"]),
        parts.join(" ")
    )
}
