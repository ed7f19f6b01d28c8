"""Headless Chromium and Firefox behind one small interface. Neither can look up a host."""

import contextlib
import json
import os
import shutil
import subprocess
import warnings

import pytest
from helpers import ROOT, wait_for, write
from selenium import webdriver
from selenium.webdriver.remote.command import Command

# It imports telnetlib, for phones.
with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    from marionette_driver.marionette import Marionette

AXE = ROOT / "build" / "axe" / "node_modules" / "axe-core" / "axe.min.js"
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


def require(is_there, what):
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.find(selector).click()

    def texts(self, selector):
        """Return the text of each element that matches and can be seen."""
        seen = "[...document.querySelectorAll(arguments[0])].filter((each) => each.checkVisibility())"
        return [
            " ".join(text.split()) for text in self.run(f"return {seen}.map((each) => each.innerText ?? '')", selector)
        ]

    def text(self, selector):
        return " ".join(self.texts(selector))

    def press(self, *keys):
        strokes = [{"type": move, "value": key} for key in "".join(keys) for move in ("keyDown", "keyUp")]
        self.perform([{"type": "key", "id": "keyboard", "actions": strokes}])

    def paste(self, selector, text):
        script = "const field = document.querySelector(arguments[0]); field.focus(); field.value = arguments[1];"
        self.run(f"{script} field.dispatchEvent(new Event('input'))", selector, text)

    def double_click(self, selector):
        script = "const box = document.querySelector(arguments[0]).getBoundingClientRect(); return [box.x, box.y]"
        x, y = (int(edge) + 9 for edge in self.run(script, selector))
        clicks = [{"type": move, "button": 0} for move in ("pointerDown", "pointerUp")] * 2
        self.perform(
            [{"type": "pointer", "id": "mouse", "actions": [{"type": "pointerMove", "x": x, "y": y}, *clicks]}]
        )

    def downloaded(self):
        """Wait for the file of answers, and move it out of the next one's way."""
        path = self.downloads / "wordmend-answers.tsv"
        wait_for(lambda: list(self.downloads.iterdir()) == [path] and path.stat().st_size, 30)
        return path.replace(self.downloads.with_name(path.name))

    def open_in_frame(self, page, attributes):
        """Show a page in a frame, which can be narrower than any window, and can deny it storage."""
        self.open(write(page.with_name("frame.html"), f'<iframe src="{page.name}" {attributes}></iframe>'))
        self.enter_frame()
        wait_for(lambda: self.text("#waiting"), 30)

    @contextlib.contextmanager
    def second_tab(self):
        first, second = self.driver.current_window_handle, self.new_tab()
        try:
            yield first, second
        finally:
            self.switch_to(second)
            self.driver.close()
            self.switch_to(first)

    def accessibility_faults(self):
        require(AXE.exists(), "axe-core, which .ci/run installs")
        if not self.run("return Boolean(window.axe)"):
            self.run(AXE.read_text(encoding="utf-8"))
        faults = "found.violations.map((fault) => [fault.id, ...fault.nodes.map((node) => node.html)])"
        return self.run(f"return window.axe.run({{resultTypes: ['violations']}}).then((found) => {faults})")


class Chromium(Browser):
    @classmethod
    @contextlib.contextmanager
    def started(cls, folder):
        binary, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
        require(binary and driver, "chromium and chromedriver on PATH")
        options = webdriver.ChromeOptions()
        options.binary_location = binary
        for flag in [*QUIET.split(), f"user-data-dir={folder / 'profile'}", *["no-sandbox"] * (os.geteuid() == 0)]:
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
        options.add_argument("--window-size=1200,1000")
        (downloads := folder / "downloads").mkdir()
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
            yield cls(chrome, downloads)

    def open(self, page):
        self.driver.get(page.as_uri())

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def perform(self, actions):
        self.driver.execute(Command.W3C_ACTIONS, {"actions": actions})

    def enter_frame(self):
        self.driver.switch_to.frame(0)

    def new_tab(self):
        self.driver.switch_to.new_window("tab")
        return self.driver.current_window_handle

    def switch_to(self, tab):
        self.driver.switch_to.window(tab)


class Firefox(Browser):
    """Debian has no geckodriver, so this speaks Marionette, as geckodriver would."""

    @classmethod
    @contextlib.contextmanager
    def started(cls, folder):
        require(binary := shutil.which("firefox-esr") or shutil.which("firefox"), "firefox-esr or firefox on PATH")
        (downloads := folder / "downloads").mkdir()
        settings = {
            "marionette.port": 0,
            "network.dns.disabled": True,
            "browser.download.folderList": 2,
            "browser.download.dir": str(downloads),
            "browser.download.alwaysOpenPanel": False,
        }
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in settings.items())
        profile = write(folder / "profile" / "user.js", "".join(lines)).parent
        command = [binary, "--headless", "--marionette", "--no-remote", "--profile", profile]
        env = os.environ | {"HOME": str(folder), "MOZ_HEADLESS_WIDTH": "1366", "MOZ_HEADLESS_HEIGHT": "1100"}
        with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as firefox:
            try:
                port_file = profile / "MarionetteActivePort"
                driver = Marionette("127.0.0.1", int(wait_for(lambda: port_file.exists() and port_file.read_text())))
                driver.start_session()
                yield cls(driver, downloads)
                driver.delete_session()
            finally:
                firefox.terminate()

    def open(self, page):
        self.driver.navigate(page.as_uri())

    def run(self, script, *arguments):
        return self.driver.execute_script(script, arguments, sandbox=None)

    def perform(self, actions):
        self.driver.actions.perform(actions)

    def enter_frame(self):
        self.driver.switch_to_frame(0)

    def new_tab(self):
        self.switch_to(tab := self.driver.open("tab")["handle"])
        return tab

    def switch_to(self, tab):
        self.driver.switch_to_window(tab)
