"""The home's energy balance, which tells its whole use from its import and accounts for the columns left over.

use = import + self-consumption
production = export + self-consumption
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from optimizer.arrays import Floats
from optimizer.meter.candidates import Candidate, Group, agree, draws_as_negative, grouped, is_never_negative
from optimizer.meter.columns import Chooser, Selection, joined_names, plausible
from optimizer.meter.consumption import label_of
from optimizer.meter.vocabulary import Meaning
from optimizer.tables.accounting import tell_of_unused
from optimizer.text import _

_MIN_ROWS_TO_DOUBT = 48
_MAX_GROUPS_TRIED = 6
_MIN_USE_UNDER_THE_SUN = 0.5  # of its mean; an import would be near zero
_ABOUT_THE_PANELS = (Meaning.PRODUCTION, Meaning.SELF_CONSUMPTION)


@dataclass
class Balance:
    chooser: Chooser
    selection: Selection
    spare: Group = field(init=False)
    """The candidates that could be energy, and are not used."""

    def __post_init__(self) -> None:
        used = [*self.selection.imports, *self.selection.exports]
        self.spare = [each for each in plausible(self.chooser.candidates) if each not in used and not each.is_idle]

    def complete(self) -> Selection:
        """The selection, with the terms that turn a whole use into the import, or give the export."""
        selection = self.selection
        chooser = self.chooser
        if selection.imports and not chooser.layout.is_official:
            if selection.exports and selection.imports[0].meaning is not Meaning.IMPORT:
                self._import_from_whole_use()
            elif not selection.exports and not chooser.options.export_column:
                self._exchange_from_balance()
                self._export_from_production()
        return selection

    def _exchange_from_balance(self) -> None:
        """Whatever its name, a column with both signs that closes the balance is the exchange with the grid."""
        chooser = self.chooser
        use = self.selection.imports
        if chooser.options.column or use[0].meaning is not Meaning.CONSUMPTION:
            return
        signed = [
            group for group in self._groups(Meaning.ENERGY, Meaning.UNKNOWN) if chooser.behaviour.is_signed(group)
        ]
        if not signed:
            return
        stored = [sign * self._amounts(group) for group in self._groups(Meaning.BATTERY) for sign in (1, -1)]
        lacking = [self._amounts(use) - self._amounts(group) for group in self._groups(Meaning.PRODUCTION)]
        nets = [*lacking, *(amounts + battery for amounts in lacking for battery in stored)]
        closing = [group for group in signed if any(agree(np.abs(self._amounts(group)), np.abs(net)) for net in nets)]
        if len(closing) == 1:
            self.selection.imports = closing[0]
            self.spare = [*use, *(each for each in self.spare if each not in closing[0])]
            chooser.notes.assume(
                _(
                    "“{column}” is the home's use less the panels' output, so it was read as the exchange with the "
                    "grid.",
                    column=joined_names(closing[0]),
                )
            )

    def _groups(self, *meanings: Meaning) -> list[Group]:
        return grouped([each for each in self.spare if each.meaning in meanings])[:_MAX_GROUPS_TRIED]

    def _amounts(self, group: Group) -> Floats:
        return self.chooser.behaviour.amounts(group)

    def _only(self, meaning: Meaning) -> Group:
        groups = grouped([each for each in self.spare if each.meaning is meaning and len(each.values)])
        return groups[0] if len(groups) == 1 else []

    def _import_from_whole_use(self) -> None:
        chooser = self.chooser
        use = self.selection.imports
        exports = self.selection.exports
        if chooser.behaviour.gives_way_to(use, exports):
            return
        own = self._only(Meaning.SELF_CONSUMPTION)
        production = [] if self._has_battery() else self._only(Meaning.PRODUCTION)
        for taken, given_back in [] if chooser.options.column else ((own, []), (production, exports)):
            self_consumed = self._amounts(taken) - self._amounts(given_back)
            if taken and is_never_negative(self_consumed) and is_never_negative(self._amounts(use) - self_consumed):
                self.selection.terms += [("import", each, -1) for each in taken]
                self.selection.terms += [("import", each, 1) for each in given_back]
                chooser.notes.assume(
                    _(
                        "“{column}” is the home's whole use. What the panels covered was taken from it, to give the "
                        "energy drawn from the grid.",
                        column=joined_names(use),
                    )
                )
                return
        if not self._goes_on_under_the_sun(use, exports):
            return
        is_by_interval = not any(each.is_counter for each in (*use, *exports))
        if is_by_interval and not chooser.options.column and chooser.behaviour.falls_as_use_rises(exports, use):
            self._import_only_without_export()
        else:
            chooser.notes.warn(
                _(
                    "“{column}” in {name} does not fall when the home exports, so it may be the home's whole use and "
                    "not what it draws from the grid. If so, use the distributor's file, or set the option “{option}” "
                    "to “none” to study the home without its panels.",
                    column=joined_names(use),
                    name=chooser.name,
                    option=label_of("export_column"),
                )
            )

    def _import_only_without_export(self) -> None:
        """A home that exports draws nothing. In its other intervals, the whole use is the most that it can draw."""
        use = self.selection.imports
        is_exporting = self._amounts(self.selection.exports) != 0

        def drawn(candidate: Candidate, strict: bool) -> Floats:
            return np.where(is_exporting, 0, candidate.read(strict))

        self.selection.imports = [replace(each, read=partial(drawn, each)) for each in use]
        self.chooser.rivals += use
        self.chooser.notes.warn(
            _(
                "“{column}” in {name} is the home's whole use, so the energy drawn from the grid was taken as zero "
                "while the home exports, and as the whole use at other times. That is too much in weak sun, when the "
                "panels cover a part. Your distributor's file has the true figures.",
                column=joined_names(use),
                name=self.chooser.name,
            )
        )

    def _has_battery(self) -> bool:
        return any(each.meaning is Meaning.BATTERY for each in self.spare)

    def _goes_on_under_the_sun(self, use: Group, exports: Group) -> bool:
        used = self._amounts(use)
        exported = np.abs(self._amounts(exports))
        if len(used) < _MIN_ROWS_TO_DOUBT or not self.chooser.behaviour.follows_the_sun(exports):
            return False
        return bool(np.median(used[exported > 0]) > _MIN_USE_UNDER_THE_SUN * np.median(used) > 0)

    def _export_from_production(self) -> None:
        imports = self.selection.imports
        use = self._only(Meaning.CONSUMPTION)
        production = self._only(Meaning.PRODUCTION)
        own = self._only(Meaning.SELF_CONSUMPTION)
        behaviour = self.chooser.behaviour
        if not (production and (own or use)) or self._has_battery() or behaviour.is_signed(imports):
            return
        taken, given_back = (own, []) if own else (use, imports)
        exported = self._amounts(production) - self._amounts(taken) + self._amounts(given_back)
        is_import = imports[0].meaning is not Meaning.CONSUMPTION or behaviour.gives_way_to(imports, production)
        is_whole_use = bool(own) and not is_import and not self.chooser.options.column
        if (is_import or is_whole_use) and exported.sum() > 0 and is_never_negative(exported):
            self.selection.exports = production
            self.selection.terms += [("export", each, -1) for each in taken]
            self.selection.terms += [("export", each, 1) for each in given_back]
            self.chooser.notes.assume(
                _(
                    "“{column}” is the panels' whole output. What the home used was taken from it, to give the "
                    "exported energy.",
                    column=joined_names(production),
                )
            )
            if is_whole_use:
                self._import_from_whole_use()

    def account_for_the_rest(self) -> None:
        """Warns of each unused candidate that could be energy, unless the values show that it adds nothing."""
        chooser = self.chooser
        selection = self.selection
        used = [*(candidate for _role, candidate, _sign in selection.channels()), *chooser.rivals]
        unused = [each for each in chooser.candidates if each not in used and not each.is_idle]
        doubtful = [each for each in self.spare if each not in used and not self._is_expected(each)]
        if doubtful:
            implied = self._implied_amounts()
            doubtful = [each for each in doubtful if not self._is_among(each, implied)]
        harmless = [each.name for each in unused if each not in doubtful]
        if not (selection.exports or chooser.options.export_column or chooser.behaviour.is_signed(selection.imports)):
            for candidate in [each for each in doubtful if self._may_be_export(each)][:1]:
                doubtful.remove(candidate)
                chooser.notes.warn(
                    _(
                        "The column {column} of {name} was not used. If it is energy sent to the grid, name it in the "
                        "option “{option}”.",
                        option=label_of("export_column"),
                        column=candidate.name,
                        name=chooser.name,
                    )
                )
        tell_of_unused(chooser.name, [each.name for each in doubtful], harmless, chooser.notes)

    def _may_be_export(self, candidate: Candidate) -> bool:
        return candidate.meaning is Meaning.PRODUCTION or self.chooser.behaviour.follows_the_sun([candidate])

    def _is_expected(self, candidate: Candidate) -> bool:
        """The format is known to have it, or the user has chosen another in its place."""
        layout = self.chooser.layout
        options = self.chooser.options
        if layout.is_spare(candidate.key) or (layout.is_official and candidate.meaning in _ABOUT_THE_PANELS):
            return True
        if candidate.meaning is Meaning.EXPORT or self._may_be_export(candidate):
            return bool(options.export_column)
        return bool(options.column)

    def _implied_amounts(self) -> list[Floats]:
        """What follows from the columns that are used, and the quantities of a balance that closes."""
        sides = {"import": self._amounts([]), "export": self._amounts([])}
        for role, candidate, sign in self.selection.channels():
            sides[role] += sign * self._amounts([candidate])
        net = sides["import"] - np.abs(sides["export"])
        if not is_never_negative(sides["import"]) and draws_as_negative(self.chooser.behaviour.hours, net):
            net = -net
        imported = np.maximum(net, 0)
        exported = np.maximum(-net, 0)
        implied = [*sides.values(), net, -net, imported, exported]
        use = self._only(Meaning.CONSUMPTION) or self.selection.imports
        own = self._amounts(use) - (sides["import"] if self.selection.exports else imported)
        parts = {Meaning.SELF_CONSUMPTION: own, Meaning.PRODUCTION: self._amounts(use) - net}
        # Own use with no export at all leaves a flow unknown, so those columns are pointed out.
        if exported.any() and any(agree(self._amounts(self._only(kind)), part) for kind, part in parts.items()):
            implied += [self._amounts(use), *parts.values()]
        return implied

    def _is_among(self, candidate: Candidate, implied: list[Floats]) -> bool:
        amounts = self._amounts([candidate])
        if self.selection.imports and self.chooser.behaviour.is_summary_of([candidate], self.selection.imports):
            return True
        if candidate.is_counter:  # it may be read at either end of the interval
            return any(agree(amounts[1:], other[1:]) or agree(amounts[1:], other[:-1]) for other in implied)
        return any(agree(amounts, other) for other in implied)
