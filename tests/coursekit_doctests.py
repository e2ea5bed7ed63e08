"""A pytest plugin: every doctest sees `ck`, and runs in a folder of its own."""

import pytest


@pytest.fixture(autouse=True)
def _doctest_setting(request):
    if isinstance(request.node, pytest.DoctestItem):
        import coursekit

        request.getfixturevalue("doctest_namespace")["ck"] = coursekit
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
