"""The problems that a pattern of `--problems` means, in a suite or in a store."""

import fnmatch
from collections.abc import Mapping

from trbbench.inputs.names import choose


def without_level(problem: str) -> str:
    """The id that all levels of a swept problem share."""
    return problem.partition("@")[0]


def _short_forms(problem: str, name: str) -> list[str]:
    plain = without_level(problem)
    return [plain, plain.rpartition("/")[2], problem.rpartition("/")[2], name]


def matching(pattern: str, names: Mapping[str, str]) -> list[str]:
    """Ids that match as a whole, or else without their level, by their last part or by name."""
    glob = pattern.strip().casefold()

    def fits(text: str) -> bool:
        return text.casefold() == glob or fnmatch.fnmatchcase(text.casefold(), glob)

    return (
        [id_ for id_ in names if fits(id_)]
        or [id_ for id_, name in names.items() if any(map(fits, _short_forms(id_, name)))]
        or [choose(pattern, names, "problem")]
    )
