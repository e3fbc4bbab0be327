"""Draws the picture in `docs/python.md`."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from scipy import stats

import adaptive_rejection as ars

matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "picture"})
figure = Figure(figsize=(8, 2.8), layout="constrained")
left, right = figure.subplots(1, 2)
ars.Sampler(stats.dgamma(3), support=(-4, None)).plot(left).set_title("dgamma(3) above −4")
ars.DiscreteSampler(stats.betabinom(20, 0.6, 0.4)).plot(right).set_title("betabinom(20, 0.6, 0.4)")
figure.savefig(Path(__file__).parents[1] / "docs/pictures/python.svg", metadata={"Date": None})
