"""A stage's table of names, which the command line, the forms and the evaluation read."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


class MethodError(ValueError):
    """A method or model that is unknown, or that cannot run on this recording."""


@dataclass(frozen=True)
class Method:
    title: str
    #: ``"module:attribute"`` inside the table's package, imported only when it is chosen.
    target: str


@dataclass(frozen=True)
class MethodTable:
    stage: str
    package: str
    methods: dict[str, Method]

    @property
    def names(self) -> list[str]:
        return list(self.methods)

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(name, method.title) for name, method in self.methods.items()]

    def check(self, name: str) -> None:
        if name not in self.methods:
            raise MethodError(
                f"There is no {self.stage} named {name!r}. Choose one of: {', '.join(self.names)}."
            )

    def load(self, name: str) -> Any:
        self.check(name)
        module, attribute = self.methods[name].target.split(":")
        return getattr(import_module(f"{self.package}.{module}"), attribute)
