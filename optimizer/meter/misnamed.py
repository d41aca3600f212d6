"""Names that would mislead the choice of columns, as the rest of their table shows."""

from dataclasses import replace

from optimizer.meter.candidates import Behaviour, Candidate
from optimizer.meter.columns import plausible
from optimizer.meter.vocabulary import Meaning, names_loosely

_MAY_BE_DRAWN = (Meaning.IMPORT, Meaning.CONSUMPTION, Meaning.GRID, Meaning.ENERGY)


def with_misnamed_marked(candidates: list[Candidate], behaviour: Behaviour) -> list[Candidate]:
    """A marked candidate is judged by its values alone."""
    if len(candidates) > 1 and not len(candidates[0].values):  # sensors, whose values are not side by side
        return candidates
    possible = plausible(candidates)
    misnamed = [*_loose(possible, behaviour), *_delivered_to_the_grid(possible, behaviour), *_lone_charger(possible)]
    return [replace(each, is_misnamed=True) if each in misnamed else each for each in candidates]


def _loose(possible: list[Candidate], behaviour: Behaviour) -> list[Candidate]:
    """A word such as `Buy` with no unit yields to a plain name, unless such columns behave as the grid's flows do."""
    loose = [each for each in possible if not each.unit and names_loosely(each.name)]
    has_plain_rival = any(each.meaning in _MAY_BE_DRAWN for each in possible if each not in loose)
    if not has_plain_rival or any(behaviour.follows_the_sun([each]) or behaviour.is_signed([each]) for each in loose):
        return []
    return loose


def _delivered_to_the_grid(possible: list[Candidate], behaviour: Behaviour) -> list[Candidate]:
    """A utility delivers the import, but a home delivers its export."""
    delivered = [each for each in possible if each.meaning is Meaning.IMPORT and "deliver" in each.key]
    others = [each for each in possible if each not in delivered]
    if not delivered or not any(each.meaning in (*_MAY_BE_DRAWN, Meaning.UNKNOWN) for each in others):
        return []
    return [each for each in delivered if behaviour.follows_the_sun([each])]


def _lone_charger(possible: list[Candidate]) -> list[Candidate]:
    """With nothing else drawn, what is charged is a car on a meter of its own, and not the home's battery."""
    rest = [each for each in possible if each.meaning not in (Meaning.EXPORT, Meaning.PRODUCTION)]
    return [each for each in rest if len(rest) == 1 and "charging" in each.key and "batter" not in each.key]
