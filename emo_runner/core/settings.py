"""Checked settings: pydantic models that forgive spelling but not meaning."""

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from emo_runner.errors import InputError, shown, suggestion
from emo_runner.files.source import Source
from emo_runner.files.workbook import read_table_file

# pydantic writes a limit such as 1e150 out in full. A seed's limit has 19 digits, and stays exact.
_LONG_NUMBER = re.compile(r"\d{20,}|10{10,}\b|0\.0{10,}\d+")


def as_number(value: Any) -> float:
    if isinstance(value, numbers.Real | str) and not isinstance(value, bool):
        try:
            if math.isfinite(number := float(value)):
                return number
        except (ValueError, OverflowError):
            pass
    raise InputError(f"must be a number, such as 100 or 0.5, not {_as_typed(value)}")


def _integer(value: Any) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if not as_number(value).is_integer():
        raise InputError(f"must be a whole number, not {shown(value)}")
    return int(as_number(value))


def _seconds(value: Any) -> float:
    units = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
    part = r"(\d+\.?\d*|\.\d+)\s*(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?|rs?)?|d(?:ays?)?)"
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, str) and re.fullmatch(rf"(\s*{part}){{1,4}}\s*", value.lower()):
        return sum(float(n) * units[unit[0]] for n, unit in re.findall(part, value.lower()))
    try:
        return as_number(value)
    except InputError:
        message = f"must be seconds, or a time such as 90s, 5m, 2h or 1d, not {_as_typed(value)}"
        raise InputError(message) from None


def _as_typed(value: Any) -> str:
    if value is None:
        return "empty"
    return str(value).lower() if isinstance(value, bool) else shown(value)


def as_text(value: Any) -> str:
    if not isinstance(value, str | int | float) or isinstance(value, bool):
        raise InputError(f"must be text, not {_as_typed(value)}; put it in quotes")
    text = unicodedata.normalize("NFC", str(value).strip())
    if not 0 < len(text) <= 200 or not text.isprintable():
        raise InputError("must be 1 to 200 printable characters on one line")
    return text


def _file(value: Any, info: ValidationInfo, read: Callable[[Path], Source] = Source.read) -> Source:
    if isinstance(value, Source):
        return value
    if not isinstance(value, str | Path):
        raise InputError(f"must be the path of a file, not {_as_typed(value)}")
    return read((info.context or Path()) / value)


def _table_file(value: Any, info: ValidationInfo) -> Source:
    return _file(value, info, read_table_file)


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


any_case = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
one_or_more = BeforeValidator(as_list)

Integer = Annotated[int, BeforeValidator(_integer)]
Number = Annotated[float, BeforeValidator(as_number)]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(as_number)]
Seconds = Annotated[
    float,
    Field(gt=0, le=1e9),
    BeforeValidator(_seconds),
    WithJsonSchema({"type": "string"}),
]
Text = Annotated[str, BeforeValidator(as_text)]
File = Annotated[Source, PlainValidator(_file), WithJsonSchema({"type": "string"})]
TableFile = Annotated[Source, PlainValidator(_table_file), WithJsonSchema({"type": "string"})]


class Settings(BaseModel):
    """Keys are read in any case; unknown ones are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    # Other names of its keys.
    spellings: ClassVar[dict[str, str]] = {}
    # Why it lacks keys that users may expect.
    absent: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        data = lower_keys(data)
        for other, key in cls.spellings.items():
            if other in data and other not in cls.model_fields:
                if key in data:
                    raise InputError(f"is the same key as {key}; keep one", other)
                data[key] = data.pop(other)
        for key in data:
            if key not in cls.model_fields:
                unknown = f"unknown key; {suggestion(key, cls.model_fields)}"
                raise InputError(cls.absent.get(key, unknown), key)
        return data

    @classmethod
    def check(cls, data: Any, folder: Path | None = None) -> Self:
        """Validate `data`, reading the files it names relative to `folder`."""
        with _first_error():
            return cls.model_validate(data, context=folder)

    def changed(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        fields = type(self).model_fields
        return {name: value for name, value in self if value != fields[name].default}


def as_given(checked: dict[str, Any], given: Any) -> dict[str, Any]:
    """A plug-in's settings may be of its own types, which another process cannot unpickle."""
    given = lower_keys(given)
    return {
        key: value if isinstance(value, Source) else given.get(key, value)
        for key, value in checked.items()
    }


def lower_keys(data: Any) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"must be a set of `key: value` pairs, not {_as_typed(data)}")
    lowered: dict[str, Any] = {}
    for key, value in data.items():
        name = str(key).strip().lower()
        if name in lowered:
            raise InputError("is given twice; keep one", name)
        lowered[name] = value
    return lowered


@contextmanager
def _first_error() -> Iterator[None]:
    try:
        yield
    except ValidationError as failure:
        detail = failure.errors()[0]
        keys, context = detail["loc"], detail.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, InputError):
            if not cause.file:
                cause.keys = (*keys, *cause.keys)
            raise cause from None
        if detail["type"] == "missing":
            raise InputError("is required; add it", *keys) from None
        if detail["type"] == "literal_error":
            choices = context["expected"].split("'")[1::2]
            hint = suggestion(detail["input"], choices)
            raise InputError(f"cannot be {shown(detail['input'])}; {hint}", *keys) from None
        rule = detail["msg"].replace("Input should", "must").replace(" after validation", "")
        rule = _LONG_NUMBER.sub(lambda digits: f"{float(digits[0]):g}", rule)
        raise InputError(f"{rule}; it is {_as_typed(detail['input'])}", *keys) from None
