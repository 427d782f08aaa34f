"""Checked settings files: TOML in, models out, and errors that name the key."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from fillwatch.analysis.errors import InputError

MAX_PROBLEMS_SHOWN = 10


class Spec(BaseModel):
    """A table of settings. Unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


SpecT = TypeVar("SpecT", bound=BaseModel)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: can't be read ({error.strerror}). Check the path.") from error


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    """TOML as editors on Windows save it too: with a byte-order mark, UTF-16 or GBK."""
    has_utf16_mark = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if has_utf16_mark else ["utf-8-sig", "gb18030"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        try:
            return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{name}: not valid TOML: {error}. Mend that line.") from error
    raise InputError(f"{name}: the text encoding is not recognised. Save it as UTF-8.")


def load_toml(path: Path, model: type[SpecT]) -> SpecT:
    return validate(parse_toml(read_bytes(path), str(path)), model, str(path))


def validate(table: Mapping[str, Any], model: type[SpecT], place: str) -> SpecT:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one, so the misspelling comes first.
        problems = sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        lines = [f"{place}: {_describe(found, model)}" for found in problems[:MAX_PROBLEMS_SHOWN]]
        raise InputError("\n".join(lines)) from error


def _describe(problem: ErrorDetails, model: type[BaseModel]) -> str:
    location = problem["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    key = key.lstrip(".")
    if problem["type"] == "extra_forbidden":
        known = _keys_at(model, location[:-1])
        nearest = difflib.get_close_matches(str(location[-1]).lower(), known, n=1, cutoff=0.4)
        remedy = f"Did you mean {nearest[0]}?" if nearest else f"Use one of {', '.join(known)}."
        return f"{key} is not a known key. {remedy}"
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}".removeprefix(": ")
    return f"{key} = {problem['input']!r}: {problem['msg']}. Correct the value."


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_within(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
