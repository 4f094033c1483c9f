#!/usr/bin/env python3
"""How often brackets of a given confidence are right, as a Markdown table.

    calibration.py GOLD.discbracket PARSES.jsonl

The files have a line for each sentence: its gold tree, and its record from cs-parse --confidence.
A bracket is a label and the tokens that it covers, punctuation included. Roots and tags are left out.
"""

import json
import re
import sys

BINS = 10


def read_tree(line):
    """The tree's brackets, and the labels of its root and its tags."""
    brackets, others, open_nodes = set(), set(), []
    for label, position in re.findall(r"\(([^\s()]+)|(\d+)=[^\s()]*|\)", line):
        if label:
            open_nodes.append((label, set()))
        elif position:
            others.add(open_nodes[-1][0])
            for _, tokens in open_nodes:
                tokens.add(int(position))
        else:
            label, tokens = open_nodes.pop()
            brackets.add((label, frozenset(tokens)))
            if not open_nodes:
                others.add(label)
    return brackets, others


def read_nodes(line):
    """Each bracket of a parse, with its probability."""
    for node in json.loads(line).get("nodes", []):
        tokens = frozenset(token for span in node["spans"] for token in range(*span))
        yield (node["label"], tokens), node["probability"]


def main(gold_path, parses_path):
    with open(gold_path, encoding="utf-8") as gold:
        trees = [read_tree(line) for line in gold]
    left_out = set().union(*(others for _, others in trees))
    bins = [[] for _ in range(BINS)]
    with open(parses_path, encoding="utf-8") as parses:
        for (brackets, _), line in zip(trees, parses, strict=True):
            for bracket, chance in read_nodes(line):
                if bracket[0] not in left_out:
                    bins[min(int(chance * BINS), BINS - 1)].append((chance, bracket in brackets))
    print("| confidence | brackets | mean confidence | right |\n|---|--:|--:|--:|")
    error = 0
    for index, members in enumerate(bins):
        if members:
            mean, right = (sum(column) / len(members) for column in zip(*members))
            error += len(members) * abs(mean - right)
            bounds = f"{index / BINS:g} to {(index + 1) / BINS:g}"
            print(f"| {bounds} | {len(members):,} | {mean:.2f} | {right:.2f} |")
    squares = [(chance - is_right) ** 2 for members in bins for chance, is_right in members]
    print(f"\ncalibration error {error / len(squares):.3f}, Brier score {sum(squares) / len(squares):.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
