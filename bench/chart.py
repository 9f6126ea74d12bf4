"""Draws docs/speed.svg from the ratios in bench/results/, which the benchmarks write when they are given `save`."""

import json
import statistics

import matplotlib.pyplot as plt
from common import RESULTS

GROUPS = {
    "applications": "Application models",
    "coupled": "Coupled models",
    "sparse": "Larger Netlib models",
}

if __name__ == "__main__":
    plt.rcParams["svg.hashsalt"] = "denselp"
    axes = plt.figure(figsize=(7, 2.4), layout="constrained").add_subplot()
    for line, group in enumerate(GROUPS):
        ratios = list(json.loads((RESULTS / f"{group}.json").read_text()).values())
        mean = statistics.geometric_mean(ratios)
        axes.plot(ratios, [line] * len(ratios), "o", color="C0", alpha=0.5)
        axes.plot(mean, line, "|", color="black", markersize=18)
        axes.annotate(f"{mean:.2g}", (mean, line), (0, 11), textcoords="offset points", horizontalalignment="center")
    axes.axvline(1, color="gray", linewidth=0.8)
    axes.set(xscale="log", ylim=(len(GROUPS) - 0.6, -0.7), xlabel="HiGHS's time over denselp's, on one CPU core")
    axes.set_yticks(range(len(GROUPS)), GROUPS.values())
    axes.xaxis.set_major_formatter("{x:g}")
    plt.savefig(RESULTS.parents[1] / "docs" / "speed.svg", metadata={"Date": None})
