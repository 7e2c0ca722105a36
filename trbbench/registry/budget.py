"""A budget of evaluations: a number, or a rule in n such as "100n" or "200(n+1)"."""

import re

from trbbench.inputs.names import InputError, shown

# "500", "100n", "2n+1" or "200(n+1)", without spaces. A product may have its sign.
_NUMBER = r"\d{1,15}"
_RULE = re.compile(
    rf"(?P<fixed>{_NUMBER})|(?:(?P<times>{_NUMBER})[*×]?)?"
    rf"(?:n(?:\+(?P<more>{_NUMBER}))?|\(n\+(?P<inside>{_NUMBER})\))"
)


def evaluations(budget: int | str, n: int) -> int:
    """What the budget allows a problem of n variables."""
    count = budget if isinstance(budget, int) else 0
    if rule := _RULE.fullmatch(re.sub(r"\s*([n*×+()])\s*", r"\1", str(budget).strip().lower())):
        fixed, more, inside = (int(rule[part] or 0) for part in ("fixed", "more", "inside"))
        count = fixed if rule["fixed"] else int(rule["times"] or 1) * (n + inside) + more
    if count < 1:
        raise InputError(
            "key 'maxfev' must be at least 1: a whole number, or a rule in n such as "
            f"'100n' or '200(n+1)', not {shown(budget)}"
        )
    return count
