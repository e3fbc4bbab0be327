"""The manual's Python blocks and the docstrings' examples run."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import adaptive_rejection as ars

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/python.md", "docs/tables.md", "docs/quantiles.md", "docs/many.md"]


def blocks_of(page):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)
    assert blocks
    return "".join(blocks)


@pytest.mark.parametrize("page", PAGES)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    if "import jax" in (code := blocks_of(page)):
        # JAX starts threads, after which the tests that fork would not be safe.
        subprocess.run([sys.executable, "-c", code], check=True)
    else:
        exec(compile(code, page, "exec"), {})


def test_docstrings():
    runner, modules = (
        doctest.DocTestRunner(),
        [m for name, m in sys.modules.items() if name.startswith(ars.__name__)],
    )
    names = {key: value for module in modules for key, value in vars(module).items()}
    for name, item in [("ars", ars), *((name, getattr(ars, name)) for name in ars.__all__)]:
        runner.run(doctest.DocTestParser().get_doctest(item.__doc__, dict(names), name, None, 0))
    assert runner.failures == 0 and runner.tries > 15
