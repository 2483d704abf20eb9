"""Taking turns at a file that no mirror can make private, such as /tmp/input.json."""

import os
from pathlib import Path

from emo_runner.core.claims import Claims


class Turns:
    """A process that writes such a file keeps it to itself until its evaluation is over."""

    def __init__(self, results: Path) -> None:
        self._folder = results / "editions"
        self._claims: Claims | None = None
        self._owner = os.getpid()
        self._has_turn = False

    def wait_for(self, path: str) -> None:
        if os.getpid() == self._owner:  # a fork of the model's would wait for its own parent
            if not self._claims:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._claims = Claims(self._folder)
            self._claims.wait_for(path)
            self._has_turn = True

    def end(self) -> None:
        if self._has_turn and self._claims:
            self._claims.release_all()
            self._has_turn = False

    def close(self) -> None:
        if self._claims:
            self._claims.close()
            self._claims = None
