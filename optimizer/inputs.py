"""Declaring a study's inputs once, for validation, forms, the API and the reference alike."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, ValidationError
from pydantic_core import ErrorDetails

from optimizer.errors import InputError, InvalidStudy
from optimizer.text import Text, _

FileName = Annotated[str, StringConstraints(min_length=1, max_length=1000)]
"""A path relative to the study file, or the name of an upload. Declare it with `file=True`."""

REQUIRED: Any = ...


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        text = _("“{name}” is not a time zone. Use a name such as Europe/Madrid or UTC.", name=name)
        raise InputError(text) from None


TimeZoneName = Annotated[str, StringConstraints(max_length=64), AfterValidator(_known_zone)]


class Section(BaseModel):
    """A table of a study file. Unknown keys are refused, since a misspelt key would silently keep its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


AnySection = TypeVar("AnySection", bound=Section)


def setting(
    default: Any,
    label: Text,
    help: Text | None = None,
    *,
    unit: str = "",
    advanced: bool = False,
    file: bool = False,
    choices: Mapping[str, Text] | None = None,
    **limits: Any,
) -> Any:
    """One input. `limits` are pydantic's (`ge`, `le`, `max_length`...); a callable default is a factory.

    `unit="share"` marks a fraction of 1 that pages show as a percentage. `advanced` folds the input away in
    forms. `choices` labels the values of a `Literal`.
    """
    extra: dict[str, Any] = {"unit": unit, "advanced": advanced, "file": file}
    extra["choices"] = {value: text.template for value, text in (choices or {}).items()}
    defaults: dict[str, Any] = {"default_factory" if callable(default) else "default": default}
    return Field(
        title=label.template,
        description=help.template if help else None,
        json_schema_extra={name: value for name, value in extra.items() if value},
        **defaults,
        **limits,
    )


def file_names(section: BaseModel) -> Iterator[str]:
    """Every file that a study names, at any depth."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        is_file = isinstance(field.json_schema_extra, dict) and field.json_schema_extra.get("file")
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, BaseModel):
                yield from file_names(item)
            elif is_file and isinstance(item, str):
                yield item


def validated(section_type: type[AnySection], values: Any) -> AnySection:
    """Build a section, or raise `InvalidStudy` with a plain sentence for each wrong key."""
    try:
        return section_type.model_validate(values)
    except ValidationError as error:
        raise InvalidStudy([_problem(details) for details in error.errors()[:20]]) from None


def _problem(details: ErrorDetails) -> InputError:
    key = ".".join(str(part) for part in details["loc"])
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, InputError):  # raised by a validator, whose key is relative to its own section
        return InputError(cause.text, ".".join(filter(None, [key, cause.key])), cause.choices)
    return InputError(_sentence(details), key)


def _sentence(details: ErrorDetails) -> Text:
    limits = details.get("ctx", {})
    match details["type"]:
        case "missing":
            return _("This value is required.")
        case "extra_forbidden":
            return _("This key is not known. Check its spelling and the table that it stands in.")
        case "greater_than":
            return _("Enter a value above {limit}.", limit=limits["gt"])
        case "greater_than_equal":
            return _("Enter a value of at least {limit}.", limit=limits["ge"])
        case "less_than":
            return _("Enter a value below {limit}.", limit=limits["lt"])
        case "less_than_equal":
            return _("Enter a value of at most {limit}.", limit=limits["le"])
        case "literal_error":
            return _("Choose one of {options}.", options=limits["expected"].replace(" or ", ", "))
        case "too_short" | "string_too_short":
            return _("This is too short: the least length is {limit}.", limit=limits["min_length"])
        case "too_long" | "string_too_long":
            return _("This is too long: the greatest length is {limit}.", limit=limits["max_length"])
        case "float_type" | "float_parsing" | "finite_number":
            return _("Enter a number.")
        case "int_type" | "int_parsing" | "int_from_float":
            return _("Enter a whole number.")
        case "bool_type" | "bool_parsing":
            return _("Enter true or false.")
        case "string_type":
            return _("Enter text, in quotes.")
        case "list_type" | "tuple_type":
            return _("Enter a list, in square brackets.")
        case "model_type" | "dict_type":
            return _("Enter a table of keys and values.")
    return _("This value is not valid: {reason}.", reason=details["msg"])
