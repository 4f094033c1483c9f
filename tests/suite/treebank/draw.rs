//! `tree-draw`.

use quick_xml::events::Event;
use unicode_width::UnicodeWidthChar;

use super::filter;
use super::samples::random_trees;
use crate::common::Scratch;

#[test]
fn branches_cross_and_wide_characters_line_up() {
    let expected = "\
1:
      S
      ├───┐
      │   VP
 ┌────│───┼──┐
 N    V   │  E
語語 q\u{302}q\u{302}q\u{302}q\u{302} c  ε

";
    let tree = "(S (VP (N 0=語語) 2=c (E)) (V 1=q\u{302}q\u{302}q\u{302}q\u{302}))";
    assert_eq!(filter("tree-draw", tree), expected);
}

#[test]
fn lines_lead_from_the_root_to_every_node_once() {
    let trees = random_trees(3, false, true).replace("=#U+#", "=w");
    let pictures = filter("tree-draw", &trees);
    for (picture, tree) in pictures.split("\n\n").zip(trees.lines()) {
        let cells = |line: &str| {
            line.chars()
                .flat_map(|cell| vec![cell; cell.width().unwrap()])
                .collect()
        };
        let grid: Vec<Vec<char>> = picture.lines().skip(1).map(cells).collect();
        let is_below_root = |(&label, &bar): (&char, &char)| label != ' ' && "│├┤┼".contains(bar);
        let root = grid[0].iter().zip(&grid[1]).position(is_below_root);
        let labels = tree.split(' ').filter(|item| item.starts_with('('));
        let mut expected: Vec<_> = labels.map(|item| item[1..].to_owned()).collect();
        let mut found = labels_below(&grid, 0, root.unwrap());
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{picture}");
    }
}

/// The labels that lines connect to the one at `row` and `column`, with that one.
fn labels_below(grid: &[Vec<char>], row: usize, column: usize) -> Vec<String> {
    if grid[row][column] == '│' {
        return labels_below(grid, row + 1, column);
    }
    let (before, after) = grid[row].split_at(column);
    let start = before
        .iter()
        .rposition(|&cell| cell == ' ')
        .map_or(0, |space| space + 1);
    let mut labels = vec![
        before[start..]
            .iter()
            .chain(after.iter().take_while(|&&cell| cell != ' '))
            .collect(),
    ];
    if row + 2 < grid.len() {
        let bar = &grid[row + 1];
        let (first, last) = match bar[column] {
            '│' => (column, column),
            _ => (
                (0..=column).rfind(|&at| "┌├".contains(bar[at])).unwrap(),
                (column..).find(|&at| "┐┤".contains(bar[at])).unwrap(),
            ),
        };
        for child in (first..=last).filter(|&at| at == column || !"─│".contains(bar[at])) {
            labels.extend(labels_below(grid, row + 2, child));
        }
    }
    labels
}

#[test]
fn phrases_show_their_posteriors() {
    let record = r#"{"id":"1","status":"exact","tokens":["a","b","c"],"tree":"(S (A (x 0=a) (x 2=c)) (y 1=b))","nodes":[
        {"label":"S","spans":[[0,1],[1,3]],"probability":1},{"label":"x","spans":[[0,1]],"probability":1},
        {"label":"A","spans":[[2,3],[0,1]],"probability":0.5},{"label":"A","spans":[[0,1],[2,3]],"probability":0.25},
        {"label":"y","spans":[[1,2]],"probability":0.4}]}"#.replace('\n', "");
    let shown = |picture: String| {
        let labels = ["S 100%", "A 75%", "B 0%", "y 40%", "x 100%"];
        labels.map(|label| picture.contains(label))
    };
    assert_eq!(
        shown(filter("tree-draw", &record)),
        [true, true, false, true, false]
    );
    let scratch = Scratch::new();
    scratch.write(
        "weighed",
        format!(
            "{}\n{record}",
            r#"{"id":"0","status":"none","tokens":["z"]}"#
        ),
    );
    for flags in ["", "--svg"] {
        let script = format!("tree-draw --posteriors weighed {flags}");
        let picture = scratch.pipe(&script, "(S (B (x a) (y b)) (x c))").ok();
        assert_eq!(shown(picture), [true, false, true, true, false]);
        scratch
            .pipe(&script, "(S (x q))")
            .fails_with("no record is left with the sentence of tree 1");
    }
}

#[test]
fn a_silent_item_stands_where_its_branch_crosses_none() {
    let expected = "\
1:
         +wh.c,-wh
             ├───────────────────┐
           v,-wh                 │
   ┌─────────┤                   │
=d.v,-wh     │                   │
   ├─────────│─────────┐         │
::d.-wh     ::d    ::=d.=d.v ::=v.+wh.c
  who       Kim       saw        ε

";
    let tree =
        "(+wh.c,-wh (v,-wh (=d.v,-wh (::d.-wh 0=who) (::=d.=d.v 2=saw)) (::d 1=Kim)) (::=v.+wh.c))";
    assert_eq!(filter("tree-draw", tree), expected);
}

#[test]
fn bands_fit_the_width() {
    let picture = filter(
        "tree-draw --width 12",
        "(S (A (x alpha) (x beta)) (x gamma) (x delta) (x pi))",
    );
    assert!(
        picture.lines().all(|line| line.chars().count() <= 12),
        "{picture}"
    );
    assert!(
        picture.contains("alpha beta\n") && picture.contains("gamma delta\n"),
        "{picture}"
    );
}

#[test]
fn any_text_stays_text() {
    let trees = "(<S> (\"&' 0=</text>) (x 1=#U+001B#[2J))\n(S (x 0=b))";
    assert!(!filter("tree-draw", trees).contains('\x1b'));
    let svg = filter("tree-draw --svg", trees);
    let mut reader = quick_xml::Reader::from_str(&svg);
    let (mut texts, mut roots) = (Vec::new(), 0);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(start) if start.name().0 == "svg" => roots += 1,
            Event::Start(start) if start.name().0 == "text" => {
                let text = reader.read_text(start.name()).unwrap();
                texts.push(quick_xml::escape::unescape(&text).unwrap().into_owned());
            }
            Event::Eof => break,
            _ => {}
        }
    }
    texts.sort();
    assert_eq!(roots, 1);
    assert_eq!(
        texts,
        [
            "\"&'",
            "1",
            "2",
            "</text>",
            "<S>",
            "S",
            "\\u001b[2J",
            "b",
            "x",
            "x"
        ]
    );
}
