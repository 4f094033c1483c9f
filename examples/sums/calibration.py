#!/usr/bin/env python3
"""How often brackets of a given posterior are right, as a Markdown table.

    calibration.py GOLD.discbracket WEIGHED.jsonl

The files have a line for each sentence: its gold tree, and its record from cs-weigh --posteriors.
A bracket is a label and the tokens that it covers, punctuation included. Roots and tags are left out.
"""

import json
import re
import sys
from bisect import bisect_right
from collections import Counter

BOUNDS = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]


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


def read_posteriors(line):
    posteriors = Counter()
    for node in json.loads(line).get("nodes", []):
        tokens = frozenset(token for span in node["spans"] for token in range(*span))
        posteriors[node["label"], tokens] += node["probability"]
    return posteriors


def main(gold_path, weighed_path):
    with open(gold_path, encoding="utf-8") as gold:
        trees = [read_tree(line) for line in gold]
    left_out = set().union(*(others for _, others in trees))
    bins = [[] for _ in BOUNDS]
    with open(weighed_path, encoding="utf-8") as weighed:
        for (brackets, _), line in zip(trees, weighed, strict=True):
            for bracket, posterior in read_posteriors(line).items():
                if bracket[0] not in left_out and posterior >= BOUNDS[0]:
                    bins[bisect_right(BOUNDS, posterior) - 1].append((posterior, bracket in brackets))
    print("| posterior | brackets | mean posterior | right |\n|---|--:|--:|--:|")
    for low, high, members in zip(BOUNDS, BOUNDS[1:] + [1], bins):
        if members:
            mean, right = (sum(column) / len(members) for column in zip(*members))
            print(f"| {low} to {high} | {len(members):,} | {mean:.2f} | {right:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
