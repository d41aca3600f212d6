"""Lets a template place some fields by hand and leave the rest to follow, so that no new setting is ever missed."""

from collections.abc import Iterable
from typing import Any

from django import template

from optimizer.report import compass_point
from optimizer.tables.words import mask_supply_codes
from optimizer.text import Text, _
from simulations.forms.fields import Field
from simulations.forms.schema import Shape

register = template.Library()
register.filter("masked", mask_supply_codes)  # distributors put the supply code in the names of files

_PARTS = (Shape.SECTION, Shape.ROWS)
_SHARED_CONTEXT = ("form", "request", "map_tiles_url", "map_attribution")


@register.inclusion_tag("pages/fields/_group.html", takes_context=True)
def fields(context: template.Context, *keys: str) -> dict[str, Any]:
    """These fields, in this order, none of them folded away."""
    return _group(context, open=_take(context, (context["form"][key] for key in keys)))


@register.inclusion_tag("pages/fields/_group.html", takes_context=True)
def other_fields(context: template.Context, section: Field, title: str = "", fold_all: bool = False) -> dict[str, Any]:
    """The fields of a section that are not on the page yet. Advanced ones are folded away under `title`."""
    left = _take(context, section.children)
    folded = [field for field in left if fold_all or field.is_folded]
    return _group(
        context,
        open=[field for field in left if field not in folded],
        folded=folded,
        fold_id=f"{section.id}-more",
        fold_title=title,
    )


@register.simple_tag(takes_context=True)
def other_parts(context: template.Context, advanced: bool) -> list[Field]:
    """The study's own sections and lists that are not on the page yet."""
    parts = (field for field in context["form"].root.children if field.setting.shape in _PARTS)
    return _take(context, (part for part in parts if part.setting.advanced == advanced))


@register.simple_tag(takes_context=True)
def plain_fields(context: template.Context, advanced: bool) -> list[Field]:
    """The study's own inputs, outside any section, that are not on the page yet."""
    own = (field for field in context["form"].root.children if field.setting.shape not in _PARTS)
    return _take(context, (field for field in own if field.is_folded == advanced))


@register.simple_tag(takes_context=True)
def take(context: template.Context, key: str) -> Field:
    """A section that the template lays out itself."""
    field: Field = context["form"][key]
    _take(context, [field])
    return field


@register.filter
def any_of(group: Iterable[Field], quality: str) -> bool:
    return any(getattr(field, quality) for field in group)


def _take(context: template.Context, wanted: Iterable[Field]) -> list[Field]:
    placed: set[str] = context["form"].placed_keys
    found = [field for field in wanted if field.key not in placed and not field.stand_in]
    placed.update(field.key for field in found)
    return found


def _group(context: template.Context, **group: Any) -> dict[str, Any]:
    return {name: context.get(name) for name in _SHARED_CONTEXT} | group


@register.simple_tag
def compass_points() -> list[tuple[int, str, Text]]:
    """Each point's bearing, letters and name, clockwise from north."""
    letters = str(_("N NE E SE S SW W NW")).split()
    return [(45 * step, letters[step], compass_point(45 * step)) for step in range(8)]
