"""A run in a process of its own, which can be stopped at any moment and outlasts any page."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from fleetlife._base.messages import on_workbench, unpacked


class RunJob:
    def __init__(self, root: Path) -> None:
        self._root, self._lock = root, threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self.state: dict[str, Any] = {"running": False}

    def start(self) -> None:
        """One that is under way goes on."""
        with self._lock:
            if self.state["running"]:
                return
            # -P keeps the present folder, which may be someone else's project, off the path of imports.
            command = [sys.executable, "-P", "-m", "fleetlife._workbench.worker", str(self._root)]
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
            )
            self.state = {"running": True, "stage": 0, "done": 0, "total": 0}
            self._follower = threading.Thread(target=self._follow, args=(self._process,), daemon=True)
            self._follower.start()

    def cancel(self) -> None:
        """A killed run leaves only whole results, and the last report as it was."""
        with self._lock:
            if self._process and self.state["running"]:
                self.state["cancelled"] = True
                self._process.kill()
                self._follower.join()

    def _follow(self, process: "subprocess.Popen[str]") -> None:
        with process:
            for line in process.stdout or ():
                if line.startswith("{") and line.endswith("}\n"):
                    self.state.update(json.loads(line))
        state = self.state | {"running": False}
        if not ("issued" in state or "cancelled" in state):
            state["error"] = (
                unpacked(state["error"]) if "error" in state else on_workbench.run_ended().message
            )
        self.state = state
