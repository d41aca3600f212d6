"""What a result must say about itself."""

from dataclasses import dataclass, field

from optimizer.text import Text


@dataclass
class Notes:
    """Collected along a run. Every default and fallback that shapes a result adds a sentence here."""

    warnings: list[Text] = field(default_factory=list)
    assumptions: list[Text] = field(default_factory=list)

    def warn(self, text: Text) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def assume(self, text: Text) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)
