#!/usr/bin/env python3
"""How often brackets of a given probability are right, as a Markdown table.

    calibration.py GOLD.discbracket RECORDS.jsonl

The files have a line for each sentence: its gold tree, and its record from cs-parse --confidence or
from cs-weigh --posteriors. For parses, the calibration error and the Brier score follow.
A bracket is a label and the tokens that it covers, punctuation included. Roots and tags are left out.
"""

import json
import re
import sys
from bisect import bisect_right
from collections import Counter

# Where each bin begins. Most posteriors are near 0 or 1, so their bins are narrower there.
CONFIDENCE_BOUNDS = [tenth / 10 for tenth in range(10)]
POSTERIOR_BOUNDS = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]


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


def probabilities(record):
    sums = Counter()
    for node in record.get("nodes", []):
        tokens = frozenset(token for span in node["spans"] for token in range(*span))
        sums[node["label"], tokens] += node["probability"]
    return sums


def main(gold_path, records_path):
    with open(gold_path, encoding="utf-8") as gold:
        trees = [read_tree(line) for line in gold]
    with open(records_path, encoding="utf-8") as lines:
        records = [json.loads(line) for line in lines]
    are_parses = "rank" in records[0]
    bounds = CONFIDENCE_BOUNDS if are_parses else POSTERIOR_BOUNDS
    left_out = set().union(*(others for _, others in trees))
    bins = [[] for _ in bounds]
    for (brackets, _), record in zip(trees, records, strict=True):
        for bracket, chance in probabilities(record).items():
            if bracket[0] not in left_out and chance >= bounds[0]:
                bins[bisect_right(bounds, chance) - 1].append((chance, bracket in brackets))
    print("| probability | brackets | mean probability | right |\n|---|--:|--:|--:|")
    for low, high, members in zip(bounds, bounds[1:] + [1], bins):
        if members:
            mean, right = (sum(column) / len(members) for column in zip(*members))
            print(f"| {low:g} to {high} | {len(members):,} | {mean:.2f} | {right:.2f} |")
    if are_parses:
        misses = [[chance - is_right for chance, is_right in members] for members in bins]
        count = sum(map(len, misses))
        error = sum(abs(sum(each)) for each in misses) / count
        brier = sum(miss**2 for each in misses for miss in each) / count
        print(f"\ncalibration error {error:.3f}, Brier score {brier:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
