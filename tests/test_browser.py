import pytest
from browser import chromium, faults, jupyterlab, notebook_page
from refresh_notebooks import NOTEBOOKS

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with chromium() as browser, jupyterlab(tmp_path_factory.mktemp("lab")) as address:
        yield lambda name, **options: notebook_page(browser, address(name), **options)


@pytest.mark.parametrize("name", [path.name for path in NOTEBOOKS])
def test_a_notebook_runs_cleanly_in_jupyterlab_and_its_picture_follows_a_slider(lab, name):
    with lab(name) as page:
        assert faults(page) == []
        explorer = page.locator(".jp-OutputArea-output:has(.noUi-handle)").first
        picture = explorer.locator(".widget-html-content").first
        before = picture.inner_html()
        handle = explorer.locator(".noUi-handle").first
        at_the_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        for _ in range(3):
            handle.press("ArrowLeft" if at_the_end else "ArrowRight")
        page.wait_for_function(
            "([node, before]) => node.innerHTML !== before", arg=[picture.element_handle(), before]
        )
        assert "<svg" in picture.inner_html() or "<math" in picture.inner_html()


def test_a_notebook_reads_well_before_it_is_run_or_trusted(lab):
    with lab("05-slope-deflection.ipynb", run=False) as page:
        page.wait_for_selector(".jp-OutputArea-output mjx-container")
        assert page.locator(".jp-RenderedImage img").count() > 15
        assert "model not found" not in page.inner_text("body")
        assert faults(page) == []
