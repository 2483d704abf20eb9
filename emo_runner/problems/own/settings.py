"""The keys of an own problem."""

import importlib
import os
import shlex
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from emo_runner.core.settings import Integer, Number, Text, as_list, as_text, one_or_more
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.files.bundle import Bundle
from emo_runner.problems.registry import ProblemSettings

# Other arguments may be outputs, whose changes must not make finished runs look stale.
_SCRIPTS = (".py", ".sh", ".jl", ".m", ".r", ".js", ".jar", ".pl", ".rb", ".lua")


@dataclass(frozen=True)
class Code:
    """A name in a user's file, or in an installed module."""

    name: str
    bundle: Bundle | None = None
    module: str = ""

    @classmethod
    def find(cls, text: str, folder: Path) -> "Code":
        where, _, name = text.rpartition(":")
        if not where or not name.isidentifier():
            raise InputError(
                f"must name a file and something in it, as in model.py:evaluate, not {shown(text)}"
            )
        path = folder / (where if where.endswith(".py") else f"{where}.py")
        if where.endswith(".py") or path.is_file():
            return cls(name, Bundle.collect(path.parent, [path]))
        try:
            origin = Path(importlib.import_module(where).__file__ or "")
        except Exception as error:
            raise InputError(
                f"there is no {path}, and importing {where} raised {error!r}"
            ) from None
        return cls(
            name, Bundle.collect(origin.parent, [origin]) if origin.is_file() else None, where
        )

    def resolve(self) -> Any:
        module = (
            self.bundle.load()
            if self.bundle and not self.module
            else importlib.import_module(self.module)
        )
        if not hasattr(module, self.name):
            known = [name for name, value in vars(module).items() if callable(value)]
            raise InputError(
                f"{module.__file__} defines no {self.name!r}; {suggestion(self.name, known)}"
            )
        return getattr(module, self.name)


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    bundle: Bundle

    @classmethod
    def find(cls, value: Any, folder: Path) -> "Command":
        try:
            words = shlex.split(value) if isinstance(value, str) else as_list(value)
        except ValueError as error:
            raise InputError(f"{error}; write the command as a list") from None
        words = [str(word).lower() if isinstance(word, bool) else str(word) for word in words]
        if not words or "\0" in "".join(words):
            raise InputError("must be a program and its arguments, as in [./simulate, --fast]")
        if not shutil.which(folder.absolute() / words[0] if "/" in words[0] else words[0]):
            hint = "check the path and `chmod +x` it; write ./NAME for one beside this file"
            raise InputError(f"cannot find a program {shown(words[0])}; {hint}")
        paths = [folder / word for word in words if os.path.isfile(folder / word)]
        code = [
            path for path in paths if path.suffix.lower() in _SCRIPTS or os.access(path, os.X_OK)
        ]
        return cls(tuple(words), Bundle.collect(folder, code))


def _formula(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | list):
        raise InputError("must be a formula; put it in quotes")
    return str(value)


Formula = Annotated[str, BeforeValidator(_formula), WithJsonSchema({})]


class OwnSettings(ProblemSettings):
    variables: dict[Text, Any] = Field({}, description="names with bounds, or with another kind")
    minimize: Any = Field(
        {}, description="names with formulas, or a list of names that a model returns"
    )
    maximize: Any = Field({}, description="likewise")
    constraints: Annotated[list[Formula], one_or_more] = Field(
        [], description="comparisons, or names of values that must be at most 0"
    )
    define: dict[Text, Formula] = Field({}, description="named formulas for later ones to use")
    python: Any = Field(
        None, description="file.py:function, from a dict of variables to a dict of values"
    )
    vectorized: bool = Field(False, description="the function takes and returns arrays")
    command: Any = Field(None, description="a program that answers one JSON object per line")
    timeout: Number = Field(
        3600.0, gt=0, le=1e6, description="seconds that the program has per answer"
    )
    pymoo: Any = Field(None, description="one of pymoo's problems, or module:Class")
    arguments: dict[str, Any] = Field({}, description="for the pymoo problem")
    files: Any = Field(None, description="other files that the model reads")
    workers: Integer = Field(1, ge=1, le=1024, description="processes that evaluate one generation")
    journal: bool | None = Field(
        None,
        description=(
            "keep each evaluation on disk, to resume within a run; by default only for a command"
        ),
    )

    @field_validator("minimize", "maximize")
    @classmethod
    def _objectives(cls, value: Any) -> dict[str, str] | list[str]:
        if not isinstance(value, Mapping):
            return [as_text(name) for name in as_list(value)]
        formulas = {}
        for name, text in value.items():
            with inside(name):
                formulas[as_text(name)] = _formula(text)
        return formulas

    @field_validator("python", "pymoo")
    @classmethod
    def _code(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and (":" in value or info.field_name == "python"):
            return Code.find(value, info.context or Path())
        return value

    @field_validator("command")
    @classmethod
    def _command(cls, value: Any, info: ValidationInfo) -> Command:
        return value if isinstance(value, Command) else Command.find(value, info.context or Path())

    @field_validator("files")
    @classmethod
    def _files(cls, value: Any, info: ValidationInfo) -> Bundle:
        folder = info.context or Path()
        return (
            value
            if isinstance(value, Bundle)
            else Bundle.collect(folder, [folder / str(each) for each in as_list(value)])
        )

    @property
    def form(self) -> str:
        return next(
            (key for key in ("python", "command", "pymoo") if getattr(self, key) is not None),
            "formulas",
        )

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        declared = {"variables", "minimize", "maximize", "constraints"}
        allowed = (
            ProblemSettings.model_fields.keys()
            | {
                "formulas": {*declared, "define"},
                "python": {*declared, "python", "vectorized", "files", "workers", "journal"},
                "command": {*declared, "command", "timeout", "files", "workers", "journal"},
                "pymoo": {"pymoo", "arguments", "files", "workers", "journal"},
            }[self.form]
        )
        if extra := self.changed().keys() - allowed:
            raise InputError(f"does not go with {self.form}; remove it", min(extra))
        for key in ("minimize", "maximize"):
            if (value := getattr(self, key)) and isinstance(value, dict) != (
                self.form == "formulas"
            ):
                listed = (
                    "a list of names"
                    if isinstance(value, dict)
                    else "`name: formula` pairs, unless python or command is given"
                )
                raise InputError(f"must be {listed}", key)
        return self
