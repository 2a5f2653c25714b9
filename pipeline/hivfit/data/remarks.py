"""What a reader tells the user: what it inferred, and what looks wrong."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    source: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str, place: object = None) -> None:
        self.warnings.append(f"{place or self.source}: {text}")

    def extend(self, other: "Remarks") -> None:
        for text in other.notes:
            self.note(text)
        self.warnings += other.warnings
