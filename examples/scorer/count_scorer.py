"""A stand-in for a scorer of your own: it learns by counting, where yours would use a network.

    tree-convert train.export --to spans > targets.jsonl
    python3 count_scorer.py targets.jsonl < sentences | cs-parse rep.bin --input spans

It judges a span by its length and the commonest tags of its first and last word.
"""

import json
import math
import sys
from collections import Counter, defaultdict
from itertools import combinations

DEFAULT = 7


def costs(counts, total):
    return {key: round(math.log(total / count), 2) for key, count in counts.items()}


def tags_of(word):
    """An unknown word may have any tag."""
    return lexicon.get(word.lower(), all_tags)


def looks(tokens):
    """What the scorer sees of each span."""
    tags = [tags_of(word).most_common(1)[0][0] for word in tokens]
    spans = combinations(range(len(tokens) + 1), 2)
    return {(start, end): (tags[start], tags[end - 1], min(end - start, 4)) for start, end in spans}


with open(sys.argv[1], encoding="utf-8") as lines:
    targets = [json.loads(line) for line in lines]

lexicon, all_tags = defaultdict(Counter), Counter()
for target in targets:
    for word, (tag,) in zip(target["tokens"], target["tags"]):
        lexicon[word.lower()][tag] += 1
        all_tags[tag] += 1

seen, labels = Counter(), defaultdict(Counter)
for target in targets:
    look = looks(target["tokens"])
    seen.update(look.values())
    for span in target["spans"]:
        labels[look[span["start"], span["end"]]][span["label"], span["component"]] += 1

for line in sys.stdin:
    tokens = line.split()
    spans = [
        {"label": label, "component": component, "start": start, "end": end, "cost": cost}
        for (start, end), look in looks(tokens).items()
        for (label, component), cost in costs(labels[look], seen[look]).items()
    ]
    tags = [costs(counts, sum(counts.values())) for counts in map(tags_of, tokens)]
    record = {"tokens": tokens, "tags": tags, "spans": spans, "default": DEFAULT}
    print(json.dumps(record), flush=True)
