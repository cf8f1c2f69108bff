"""Counts the made-up layouts that are read, refused or misread: python benchmarks/layouts.py"""

import sys
from collections import Counter
from importlib import import_module
from pathlib import Path


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    layouts = import_module("support.layouts")
    counts = Counter[str]()
    for name in layouts.CASES:
        verdict, said = layouts.verdict(name)
        if verdict == "refused" and name in layouts.UNSAFE:
            verdict = "refused, as it must be"
        elif verdict != "right":
            print(f"{verdict}: {name}: {said.partition(chr(10))[0]}")
        counts[verdict] += 1
    print(f"{len(layouts.CASES)} layouts:", "; ".join(f"{n} {what}" for what, n in counts.items()))
    exports = import_module("support.exports")
    counts = Counter(exports.verdict(name)[0] for name in exports.CASES)
    print(f"{len(exports.CASES)} exports:", "; ".join(f"{n} {what}" for what, n in counts.items()))


if __name__ == "__main__":
    main()
