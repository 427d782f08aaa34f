"""Checked settings files: TOML in, models out, and errors that name the key."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from fillwatch.analysis.errors import InputError
from fillwatch.ingest.text_encoding import decode

MAX_PROBLEMS_SHOWN = 10
_ODD_SPACE = re.compile("[\\u00a0\\u3000]")
_CODE_FENCE = re.compile(r"\A\s*```\w*|```\s*\Z")


class Spec(BaseModel):
    """A table of settings. Unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _keywords_in_any_case(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        changed = {
            key: folded
            for key, keywords in _keywords(cls).items()
            if isinstance(given := table.get(key), str)
            and (folded := unicodedata.normalize("NFKC", given).strip().lower()) in keywords
        }
        return table | changed


@cache
def _keywords(model: type[BaseModel]) -> dict[str, tuple[object, ...]]:
    """The keys that take one of a few words."""
    return {
        key: get_args(choice)
        for key, field in model.model_fields.items()
        for choice in (field.annotation, *get_args(field.annotation))
        if get_origin(choice) is Literal
    }


SpecT = TypeVar("SpecT", bound=BaseModel)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: can't be read ({error.strerror}). Check the path.") from error


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    """TOML as editors on Windows save it too, and as it is pasted from a web page."""
    try:
        text, code_page = decode(content)
    except InputError as error:
        raise InputError(f"{name}: this is not a text file. Save it as UTF-8.") from error
    # Ids and names are kept for good, so a doubtful guess at their letters won't do.
    if code_page not in ("", "gb18030", "cp1252"):
        raise InputError(f"{name}: the text encoding is not recognised. Save it as UTF-8.")
    try:
        return tomllib.loads(_CODE_FENCE.sub("", _ODD_SPACE.sub(" ", text)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}. Mend that line.") from error


def load_toml(path: Path, model: type[SpecT]) -> SpecT:
    return validate(parse_toml(read_bytes(path), str(path)), model, str(path))


def validate(table: Mapping[str, Any], model: type[SpecT], place: str) -> SpecT:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one, so the misspelling comes first.
        problems = sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        lines = [f"{place}: {describe(found, model)}" for found in problems[:MAX_PROBLEMS_SHOWN]]
        raise InputError("\n".join(lines)) from error


def describe(problem: ErrorDetails, model: type[BaseModel]) -> str:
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
    if location[:1] == ("channel",):  # its value may hold a secret
        return f"{key}: {problem['msg']}. Correct the value."
    return f"{key} = {problem['input']!r}: {problem['msg']}. Correct the value."


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = model_within(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_within, get_args(annotation))), None)
