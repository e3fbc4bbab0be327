"""Type checkers accept a user's script: the manual's examples, and the uses below."""

import re
import subprocess
import sys

import pytest
from test_manual import PAGES, blocks_of

USES = """
from typing import assert_type

import adaptive_rejection as ars
import numpy as np
from numpy.typing import NDArray
from scipy import stats


def scaled(x: float, mean: float, sd: float) -> float:
    return -(((x - mean) / sd) ** 2)


def many(x: NDArray[np.float64], i: NDArray[np.intp], sd: float) -> NDArray[np.float64]:
    return -(((x - i) / sd) ** 2)


sampler = ars.Sampler(scaled, args=(1.0, 2.0))
one: float = sampler.sample() + sampler.rvs(random_state=1) + sampler.median()
low, high = sampler.interval(0.95)
assert_type(sampler.sample(9), NDArray[np.float64])
assert_type(ars.DiscreteSampler(lambda k, a: -a * abs(k), args=2).sample(9), NDArray[np.int64])
assert_type(ars.draw(scaled, args=(1.0, 2.0)), float)
ars.draw_many(many, 3, args=(2.0,))

ars.Sampler(lambda x: -(x[:, None] ** 2).sum(axis=1), vectorized=True)
ars.DiscreteSampler(lambda k: -abs(k).astype(float), vectorized=True)
ars.Sampler(stats.norm([0, 1]), support=(0, None)).sample().mean()
draws = ars.Chain(lambda t: -t @ t, [0, 0]).run(9)
worst: float = ars.effective_draws(draws).min()
print(round(ars.effective_draws(draws[:, 0])))
"""
MISTAKES = """
import adaptive_rejection as ars

ars.Sampler(abs).sample(9, rng="seed")
ars.draw(abs, vectorized=True)
"""
CHECKERS = {
    "mypy": [sys.executable, "-m", "mypy", "--check-untyped-defs", "--disable-error-code=import"],
    "pyright": ["pyright", "--pythonpath", sys.executable],
}


@pytest.mark.parametrize("checker", CHECKERS)
def test_a_users_script_is_accepted_and_mistakes_are_not(checker, tmp_path):
    scripts = {f"page_{index}": blocks_of(page) for index, page in enumerate(PAGES)}
    for name, text in (scripts | {"uses": USES, "mistakes": MISTAKES}).items():
        (tmp_path / f"{name}.py").write_text(text, "utf-8")
    command = [*CHECKERS[checker], "."]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    errors = re.findall(r"(\w+)\.py:(\d+).* error: ", report)
    assert set(errors) == {("mistakes", "4"), ("mistakes", "5")}, report
