"""Time against n for Theorem 1, for each engine and baseline."""

from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.ticker import NullFormatter, ScalarFormatter

from benchmarks.timing import exhaustive_c, textbook_z3, theorem

_PATIENCE = 20  # seconds: a curve ends with its first point beyond this
_CURVES = [
    ("textbook_z3.py", textbook_z3, range(8, 14), "k:x"),
    ("exhaustive.c", exhaustive_c, range(14, 25, 2), "k--+"),
    ("smt", partial(theorem, "smt", timeout=60), range(8, 17), "-v"),
    ("sat", partial(theorem, "sat", timeout=60), (8, 12, 16, 20, 24, 32, 48, 64), "-s"),
    ("enumerate", partial(theorem, "enumerate", timeout=60), (8, 12, 16, 20, 22, 24, 26, 28, 30), "-^"),
    ("invariant", partial(theorem, "invariant"), (8, 32, 128, 1024), "-o"),
]


def plot(path: Path) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "smtcheck"})
    figure, axes = plt.subplots(figsize=(7.5, 4.5), layout="constrained")
    for label, run, lengths, style in _CURVES:
        points = []
        for n in lengths:
            if (timing := run(n)).code != 0:
                break
            points.append((n, timing.seconds))
            if timing.seconds > _PATIENCE:
                break
        axes.loglog(*zip(*points, strict=True), style, label=label, markersize=5)
    axes.set(xlabel="length n", ylabel="seconds, whole command", title="Theorem 1 of scn")
    axes.set_xticks([8, 12, 16, 24, 32, 64, 128, 256, 1024])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})
