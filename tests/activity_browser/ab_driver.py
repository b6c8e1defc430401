"""Starts the real Activity Browser offscreen, through its own launcher, and works its widgets as a user would."""

import json
import multiprocessing.pool
import os
import runpy
import shutil
import sys
import time
import traceback
from pathlib import Path

FAULTS = []  # exceptions in slots, and Qt's complaints about threads
_PATIENCE = 120  # seconds
_PAUSE = 20  # ms, in place of the time for which the plugin waits for a typist


def _note_fault(kind, error, trace):
    """Activity Browser themes its own charts from a timer, which may fire just after their page has been closed."""
    functions = [frame.name for frame in traceback.extract_tb(trace)]
    if functions != ["_lock_web_theme"] or "already deleted" not in str(error):
        FAULTS.append("".join(traceback.format_exception(kind, error, trace)))


def environment(folder):
    """Keeps Activity Browser's settings, logs and projects inside the folder."""
    homes = {f"XDG_{kind}_HOME": kind.lower() for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
    places = {name: Path(folder) / part for name, part in {**homes, "BRIGHTWAY2_DIR": "brightway"}.items()}
    for place in places.values():
        place.mkdir(exist_ok=True)
    return {**{name: str(place) for name, place in places.items()}, "QT_QPA_PLATFORM": "offscreen"}


def run(script):
    """Build the project, enable the plugin by its command, start the application and call `script(user)` in it."""
    assert "XDG_DATA_HOME" in os.environ, "set the scratch folders first"
    import bw2io.remote

    bw2io.remote.get_projects = lambda *_, **__: {}  # it would use the network
    # Activity Browser indexes a project in processes that it forks from a thread, and a fork beside threads can hang.
    multiprocessing.Pool = multiprocessing.pool.ThreadPool
    import ab_project
    from activity_browser.bwutils.filesystem import get_appdata_path
    from activity_browser.ui.core.application import ABApplication
    from qtpy import QtCore, QtGui

    from bw_timecarbon.cli.app import app as command

    ab_project.build()
    command(["plugin", "enable"], standalone_mode=False)
    file = get_appdata_path() / "settings.json"
    settings = json.loads(file.read_text())
    settings["startup"]["startup_project"] = ab_project.PROJECT
    file.write_text(json.dumps(settings))

    ABApplication()
    QtGui.QDesktopServices.openUrl = lambda url: True  # no web browser
    sys.excepthook = _note_fault
    QtCore.qInstallMessageHandler(lambda _kind, _where, text: "thread" in text and FAULTS.append(text))
    started = time.monotonic()

    def when_shown():
        window = getattr(sys.modules.get("activity_browser.app"), "main_window", None)
        if not (window and window.isVisible()) and time.monotonic() - started < _PATIENCE and not FAULTS:
            return QtCore.QTimer.singleShot(100, when_shown)
        status = 1
        try:
            assert not FAULTS, FAULTS
            script(User(window))
            status = 0
        except BaseException:
            traceback.print_exc()
        for thread in ABApplication().findChildren(QtCore.QThread):
            thread.wait()  # Qt aborts if one of Activity Browser's threads is running at the exit
        QtCore.QCoreApplication.exit(status)

    QtCore.QTimer.singleShot(100, when_shown)
    sys.argv = ["activity-browser", "--no-checks"]
    runpy.run_module("activity_browser", run_name="__main__")


class User:
    def __init__(self, window):
        from qtpy import QtWidgets

        self.window, self.pages = window, window.centralWidget()
        self.page = window.findChild(QtWidgets.QWidget, "timecarbon")
        window.resize(1280, 760)
        self.at_start = {
            "page is listed": self.pages.indexOf(self.page) > 0,
            "page is shown": self.pages.currentWidget() is self.page or self.workspace is not None,
            "calculation is loaded": "bw_timecarbon.brightway.calculate" in sys.modules,
        }

    @property
    def workspace(self):
        return self.page.workspace

    def wait(self, until=lambda: True):
        """Run the event loop until that holds, and the plugin has no job and no pending refresh."""
        from qtpy import QtCore

        deadline, calm = time.monotonic() + _PATIENCE, 0
        while calm < 3:
            assert time.monotonic() < deadline, "the window did not come to rest"
            QtCore.QCoreApplication.processEvents()
            QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.Type.DeferredDelete)
            timers = [timer for timer in self.page.findChildren(QtCore.QTimer) if timer.objectName() == "pause"]
            for timer in (timer for timer in timers if timer.interval() > _PAUSE):
                timer.setInterval(_PAUSE)
            pending = any(timer.isActive() and timer.parent().isVisible() for timer in timers)
            calm = 0 if self.page.jobs.busy or pending or not until() else calm + 1
            time.sleep(0.005)

    def wait_for_index(self):
        """Activity Browser reads a project's names on threads of its own."""
        from activity_browser import app
        from qtpy import QtCore

        self.wait(lambda: not any(one.isRunning() for one in app.metadata.loader.findChildren(QtCore.QThread)))
        self.wait(lambda: app.metadata.loader.secondary_status == "done")

    def open_copy(self, project):
        """Switch to a new copy of a project, so that nothing of an earlier test is left."""
        import bw2data as bd
        from activity_browser import app

        self.wait_for_index()
        name = f"{project} {len(bd.projects)}"
        source = bd.project.ProjectDataset.get(name=project)
        bd.project.ProjectDataset.create(name=name, data=source.data, full_hash=source.full_hash)
        folders = (
            bd.projects.dir.parent / bd.project.safe_filename(one, full=source.full_hash) for one in (project, name)
        )
        shutil.copytree(*folders)
        app.actions.ProjectSwitch.run(name)
        self.wait_for_index()

    def tab(self, name):
        self.pages.setCurrentWidget(self.page)
        self.wait()
        assert self.workspace, self.page.failure.text()
        tab = getattr(self.workspace, name)
        self.workspace.tabs.setCurrentWidget(tab)
        self.wait()
        return tab

    def button(self, text):
        from qtpy import QtWidgets

        buttons = (self.dialog() or self.workspace).findChildren(QtWidgets.QPushButton)
        (found,) = [button for button in buttons if button.text() == text and button.isVisible()]
        return found

    def press(self, text, *, wait=True):
        """Returns the dialog that is open afterwards, if any."""
        assert self.button(text).isEnabled(), f"{text} is disabled"
        self.button(text).click()
        if wait:
            self.wait()
        return self.dialog()

    def dialog(self):
        from qtpy import QtWidgets

        return next((one for one in self.workspace.findChildren(QtWidgets.QDialog) if one.isVisible()), None)

    def pick(self, combo, value):
        assert combo.findData(value) >= 0, value
        combo.setCurrentIndex(combo.findData(value))
        combo.activated.emit(combo.currentIndex())
        self.wait()

    def study(self, words, amount="1"):
        self.tab("timing")
        picker = self.press("Choose an activity…")
        picker.search.setText(words)
        picker.amount.setText(amount)
        assert len(picker.table.frame) == 1, picker.table.frame
        self.press("Choose")

    def select(self, words):
        """Select the exchange with these words in its name, and return what its row shows."""
        table = self.tab("timing").exchanges
        (number,) = [number for number, name in enumerate(table.frame["Exchange"]) if words in name]
        table.selectRow(number)
        return table.frame.iloc[number]

    def fill(self, form, kind, **values):
        self.pick(form.kind, kind)
        for name, value in values.items():
            form.entries[name].editor.set(value)
        self.wait()

    def set_timing(self, words, kind, module="", **values):
        self.select(words)
        form = self.press("Set timing…")
        form.module.set(module)
        self.fill(form, kind, **values)
        assert self.press("Save") is None, form.notice.text()

    @property
    def error(self):
        notice = self.workspace.notice
        return notice.text() if notice.kind == "fail" and notice.isVisible() else ""
