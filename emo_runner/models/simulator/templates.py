"""Input files and arguments with placeholders such as {{width}}, which Jinja fills in."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from emo_runner.errors import InputError, RunError, suggestion

if TYPE_CHECKING:
    from jinja2 import Environment

# Under this name a template also gets all its values, for names such as design["resin (%)"].
WHOLE_DESIGN = "design"
_RAW = "put other double braces, {% or {# between {% raw %} and {% endraw %}"


class Template:
    """Bytes outside the placeholders are written back as they were, whatever their encoding."""

    def __init__(self, name: str, content: bytes) -> None:
        from jinja2 import TemplateSyntaxError, meta

        self.name = name
        if b"\0" in content:
            raise InputError("is not plain text, or is UTF-16; save it as UTF-8", file=name)
        text = content.decode(errors="surrogateescape")
        environment = _environment("\r\n" if "\r\n" in text else "\n")
        try:
            self._template = environment.from_string(text)
            # The names that it uses, apart from those that it sets itself.
            self.names = meta.find_undeclared_variables(environment.parse(text))
        except TemplateSyntaxError as error:
            raise InputError(f"{error.message}; {_RAW}", file=name, line=error.lineno) from None
        self._text = text

    def require_known(self, names: list[str]) -> None:
        for name in sorted(self.names - {*names, WHOLE_DESIGN}):
            line = self._text.count("\n", 0, self._place_of(name)) + 1
            message = f"the placeholder {name!r} is no variable; {suggestion(name, names)}"
            raise InputError(message, file=self.name, line=line)

    def filled(self, values: Mapping[str, Any]) -> bytes:
        plain = {name: _plain(value) for name, value in values.items()}
        try:
            text = self._template.render({WHOLE_DESIGN: plain} | plain)
        except Exception as error:
            raise RunError(
                f"cannot fill in {self.name}: {error}. Correct the placeholder; around one that "
                "some designs lack, write {% if NAME is defined %} and {% endif %}"
            ) from None
        return text.encode(errors="surrogateescape")

    def _place_of(self, name: str) -> int:
        """The first mention that follows an opening brace on its line."""
        place = self._text.find(name)
        while place >= 0:
            line_start = self._text.rfind("\n", 0, place) + 1
            if "{" in self._text[line_start:place]:
                return place
            place = self._text.find(name, place + 1)
        return 0


@cache
def _environment(line_end: str) -> "Environment":
    from jinja2 import StrictUndefined
    from jinja2.sandbox import ImmutableSandboxedEnvironment

    return ImmutableSandboxedEnvironment(
        undefined=StrictUndefined,
        finalize=_as_written,
        keep_trailing_newline=True,
        newline_sequence="\r\n" if line_end == "\r\n" else "\n",
    )


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _as_written(value: Any) -> Any:
    """Input files want a list's items with blanks between them, not in brackets."""
    return " ".join(map(str, value)) if isinstance(value, list) else value
