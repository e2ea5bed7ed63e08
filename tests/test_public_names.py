"""What is exported has to keep working, so it is listed, documented and no more than meant."""

import inspect
from pathlib import Path

import pytest

import coursekit as ck
from coursekit import thinwalled as tw
from coursekit.methods import catalogue

DOCS = "".join(
    p.read_text(encoding="utf-8") for p in Path(__file__).parent.parent.glob("docs/**/*.md")
)
NAMES = [(module, name) for module in (ck, tw) for name in module.__all__]


def test_every_method_is_exported():
    assert set(catalogue.__all__) <= set(ck.__all__)
    assert not hasattr(ck, "slope_deflections")


@pytest.mark.parametrize(("module", "name"), NAMES, ids=[name for _, name in NAMES])
def test_a_public_name_is_in_the_docs_and_a_function_has_an_example(module, name):
    assert name in DOCS
    if inspect.isfunction(found := getattr(module, name)):
        assert ">>>" in found.__doc__
