"""`study.toml`: writing it with its comments, validating it, and changing one key."""

import json
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, Field, ValidationError
from pydantic.fields import FieldInfo

from analysis.settings import Settings
from analysis.settings.section import Section
from reports.settings import ReportSettings
from study.errors import StudyError, suggest

_COMMENT_WIDTH = 100
_HEADING = (
    "The settings of this study. Change them here, or with `study config KEY VALUE`. A key that is left out "
    "takes its default. After a change, `study analyze` redoes only what depends on it."
)


class PrivacySettings(Section):
    """Columns that may identify people stay out of exports, reports and the log."""

    public: tuple[str, ...] = Field((), description="Columns that were doubted, but identify nobody.")
    private: tuple[str, ...] = Field((), description="Further covariates or imported measures to keep out.")


class Config(Settings):
    """All that `study.toml` holds."""

    title: str = Field("Untitled study", min_length=1, description="The report's title.")
    report: ReportSettings = ReportSettings()
    privacy: PrivacySettings = PrivacySettings()

    def analysis(self) -> Settings:
        """Return the analysis settings alone."""
        return Settings(**{name: getattr(self, name) for name in Settings.model_fields})

    def flat(self) -> dict[str, Any]:
        """Return every setting by its dotted key, as plain JSON values."""
        dumped = self.model_dump(mode="json")
        return {key: dumped[section][name] if section else dumped[name] for key, section, name, _ in fields()}


def sections() -> dict[str, type[BaseModel]]:
    """Return the class of each table of the file."""
    return {
        name: field.annotation
        for name, field in Config.model_fields.items()
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
    }


def fields() -> Iterator[tuple[str, str, str, FieldInfo]]:
    """Yield each setting's dotted key, section, name and declaration."""
    tables = sections()
    for name, field in Config.model_fields.items():
        if name not in tables:
            yield name, "", name, field
    for section, model in tables.items():
        for name, field in model.model_fields.items():
            yield f"{section}.{name}", section, name, field


def explain(field: FieldInfo) -> str:
    """Return a setting's description, with its choices if it has a fixed set."""
    kinds = [field.annotation, *get_args(field.annotation)]
    choices = [str(choice) for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    return (field.description or "") + (f" Choices: {', '.join(choices)}." if choices else "")


def as_toml(value: object) -> str:
    """Return a value as it is written in the file."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False, default=str)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")


def render(overrides: Mapping[str, object]) -> str:
    """Return a new, commented file. Every default is spelt out, so a later release cannot shift one."""
    values = Config().flat() | dict(overrides)
    lines, current = [*_comment(_HEADING), ""], ""
    for key, section, name, field in fields():
        if section != current:
            lines += ["", *_comment(sections()[section].__doc__ or ""), f"[{section}]"]
            current = section
        lines += [*_comment(explain(field)), f"{name} = {as_toml(values[key])}"]
    return "\n".join(lines) + "\n"


def read_text(path: Path) -> str:
    """Return the file's text, with or without the mark that Windows editors put first."""
    try:
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except FileNotFoundError:
        raise StudyError(
            f"{path} is missing. Copy it from a backup, or create it empty to use the default settings."
        ) from None
    except UnicodeDecodeError:
        raise StudyError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None


def parse(text: str, source: str) -> Config:
    """Validate the file's text. `source` starts the message if it is refused."""
    try:
        return Config.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise StudyError(f"{source}: {error}. Correct that line; text needs double quotes.") from None
    except ValidationError as error:
        raise StudyError("\n".join(f"{source}: {_complaint(each)}" for each in error.errors())) from None


def _complaint(error: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in error["loc"][:2])
    if error["type"] == "extra_forbidden":
        return _unknown(key)
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    message = message.replace("a valid dictionary", "names with values, as in: name = 5")
    message = message.replace("valid number, unable to parse string as a number", "number, such as 0.5")
    if isinstance(error["input"], Mapping):
        return f"{key}: {message}."
    return f"{key} cannot be {error['input']!r}: {message}."


def _unknown(key: str) -> str:
    keys = {dotted: name for dotted, _, name, _ in fields()}
    elsewhere = [dotted for dotted, name in keys.items() if name == key.rpartition(".")[2]]
    if len(elsewhere) == 1:
        return f"There is no setting '{key}'. Did you mean '{elsewhere[0]}'?"
    return f"There is no setting '{key}'. {suggest(key, [*keys, *sections()])}"


def value_of(config: Config, key: str) -> Any:
    """Return one setting, or all those of a section by their dotted keys."""
    flat = config.flat()
    if key in sections():
        return {dotted: value for dotted, value in flat.items() if dotted.startswith(f"{key}.")}
    if key not in flat:
        raise StudyError(_unknown(key))
    return flat[key]


def _from_typed(text: str, default: object) -> object:
    """Read a value as typed on a command line, where quotes and brackets are optional."""
    if isinstance(default, str):
        return text
    if isinstance(default, dict) and not text.lstrip().startswith("{") and ("=" in text or not text.strip()):
        text = f"{{{text}}}"
    if isinstance(default, list) and not text.lstrip().startswith("["):
        return [_from_typed(part.strip(), None) for part in text.split(",") if part.strip()]
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if isinstance(default, list) and text.count("[") == 1:
            return _from_typed(text.strip("[] "), default)
        return text


def with_setting(text: str, key: str, value: object) -> str:
    """Return the file's text with one key changed, and the user's comments kept."""
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    default = value_of(Config(), key)
    if key in sections():
        raise StudyError(f"'{key}' is a section. Name one of its settings: {', '.join(default)}.")
    if isinstance(value, str):
        value = _from_typed(value, default)
    try:
        document = tomlkit.parse(text)
    except TOMLKitError as error:
        raise StudyError(f"study.toml: {error}. Correct that line first.") from None
    section, _, name = key.rpartition(".")
    table: Any = document.setdefault(section, tomlkit.table()) if section else document
    try:
        table[name] = tomlkit.value(as_toml(value))
    except (TOMLKitError, TypeError):
        raise StudyError(f"{key} cannot be {value!r}. Its default is {as_toml(default)}.") from None
    checked = parse(tomlkit.dumps(document), "Not changed").flat()[key]
    table[name] = tomlkit.value(as_toml(checked))
    return tomlkit.dumps(document)
