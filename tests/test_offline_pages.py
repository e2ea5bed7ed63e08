"""Worksheets, keys and reports in Chromium with no network and no script, on screen and paper."""

import re

import pytest
from browser import chromium

from coursekit.cli import main

pytestmark = pytest.mark.xdist_group("browser")
A4 = {"width": 673, "height": 1000}  # less the margins


@pytest.fixture(scope="module")
def offline():
    with chromium() as browser:
        yield browser.new_context(offline=True, java_script_enabled=False, viewport=A4)


def opened(offline, path):
    page, requests = offline.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.emulate_media(media="print")
    assert requests == [path.as_uri()]
    assert page.locator("svg").first.bounding_box()["height"] > 50
    assert not re.search(r"\$|\\[a-z]{2,}", page.inner_text("body"))
    assert page.evaluate("document.documentElement.scrollWidth") <= A4["width"]
    return page


def has_fractions(page):
    top, bottom = (page.locator("mfrac").first.locator("> *").nth(i).bounding_box() for i in (0, 1))
    return top["y"] + top["height"] <= bottom["y"] + 1


def test_a_worksheet_prints_a_page_a_student_and_its_key_is_typeset(offline, tmp_path):
    command = ["worksheet", "distribution-with-sway", "--count", "3", "--seed", "4", "--level", "3"]
    assert main([*command, "--out", str(tmp_path / "week.html")]) == 0
    paper = opened(offline, tmp_path / "week.html").pdf(format="A4")
    assert len(re.findall(rb"/Type\s*/Page\b", paper)) == 3
    assert has_fractions(opened(offline, tmp_path / "week-key.html"))


@pytest.mark.parametrize("method", ["slope-deflection", "force-method", "stiffness-method"])
def test_a_report_is_typeset_and_fits_the_paper(offline, tmp_path, method):
    path = tmp_path / "report.html"
    assert main(["solve", "sway-portal", "--method", method, "--report", str(path)]) == 0
    assert has_fractions(opened(offline, path))
