"""Drive real JupyterLab, started by `coursekit lab`, in Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none"}',
    "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
    "docmanager-extension/plugin": '{"autosave": false}',
}
PANEL = "window.jupyterapp?.shell.currentWidget"


@contextmanager
def chromium():
    """A browser from the PATH or from Playwright. Without one, CI fails and others skip."""
    from playwright.sync_api import Error, sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        except Error as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no Chromium: {error}")
        yield browser
        browser.close()


@contextmanager
def jupyterlab(home):
    """Serve a fresh workbook on this machine's loopback; gives the address of a notebook."""
    for name, setting in SETTINGS.items():
        path = Path(home, "settings", "@jupyterlab", f"{name}.jupyterlab-settings")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(setting)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex(16)
    folders = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "spaces"}
    folders |= {"JUPYTER_DATA_DIR": "data", "JUPYTER_CONFIG_DIR": "config"}
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    options += [f"--IdentityProvider.token={token}", "--LabApp.extension_manager=readonly"]
    with Path(home, "server.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "coursekit", "lab", str(Path(home, "workbook")), *options],
            env=os.environ | {key: str(Path(home, name)) for key, name in folders.items()},
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(900):
            assert server.poll() is None, Path(home, "server.log").read_text()
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield lambda name: f"http://127.0.0.1:{port}/doc/tree/{name}?reset&token={token}"
    finally:
        server.terminate()
        server.wait(60)


@contextmanager
def notebook_page(browser, address, run=True, height=1000):
    """A notebook open in a page; with `run`, after every cell has run afresh."""
    page = browser.new_page(viewport={"width": 1280, "height": height})
    page.set_default_timeout(240_000)
    page.goto(address)
    page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    if run:
        page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for_function(f"{PANEL}.sessionContext.session.kernel.status === 'idle'")
        page.wait_for_function("!document.body.innerText.includes('Loading widget')")
    try:
        yield page
    finally:
        page.evaluate(f"{PANEL}.sessionContext.shutdown()")
        page.close()


def faults(page):
    """Errors, warnings and maths that was not typeset, as a reader would see them."""
    bad = "[data-mime-type$='stderr'], [data-mime-type$='error'], mjx-merror, merror, [role=alert]"
    script = """bad => {
        const found = [...document.querySelectorAll('.jp-Notebook :is(' + bad + ')')]
            .map(node => node.innerText || node.title || node.textContent);
        for (const node of document.querySelectorAll('.jp-Notebook mjx-mtext[style*=red]'))
            found.push('unknown macro in ' + node.closest('mjx-container').textContent);
        for (const host of document.querySelectorAll('.jp-RenderedHTMLCommon, .widget-html')) {
            const copy = host.cloneNode(true);
            copy.querySelectorAll('mjx-container, code, pre, style').forEach(n => n.remove());
            const text = copy.textContent;
            found.push(...(text.match(/.{0,30}(\\$|\\\\[a-z]{2,}|_\\{).{0,30}/g) || []));
        }
        return found;
    }"""
    for _ in range(40):  # typesetting goes on after the kernel is idle
        if not (found := page.evaluate(script, bad)):
            break
        page.wait_for_timeout(500)
    return found
