"""Which branch of each choice a form shows."""

from collections.abc import Collection

from datastar.forms.layout import FormLayout, Switch, holds
from datastar.forms.model import FormChoice
from datastar.forms.sections import SectionScope
from datastar.i18n import _


def choices_of(
    key: str, layout: FormLayout, present: Collection[str], scope: SectionScope | None
) -> tuple[list[FormChoice], dict[str, int | None]]:
    """The switches to show, and the branch taken in each choice.

    A choice of which a document holds several branches gets no switch, so that all of them stay in view. Nor does
    one that reaches outside the section, since switching would remove what the user cannot see.
    """
    choices, taken = [], dict[str, int | None]()
    for switch in layout.switches:
        branch, held = switch.taken(present), not switch.names.isdisjoint(present)
        if branch is None and held:
            continue
        if branch is None:
            branch = _usual_branch(switch, layout, scope)
        if holds(switch.when, taken):
            taken[switch.id] = branch
        if scope is None or all(scope.shows(name) and not scope.passes(name) for name in switch.names):
            others = (names for n, names in enumerate(switch.branches) if n != branch)
            tucked = branch is None or all(layout.fields[names[0]].hints.rare for names in others)
            labels = [] if switch.is_menu else _labels(switch, layout)
            choices.append(
                FormChoice(f"c:{key}:{switch.id}", switch.id, labels, branch, switch.when, tucked and bool(labels))
            )
    return choices, taken


def _usual_branch(switch: Switch, layout: FormLayout, scope: SectionScope | None) -> int | None:
    named = (*(scope.below if scope else ()), *(layout.hints.first or ()))
    wanted = (n for name in named for n, branch in enumerate(switch.branches) if name in branch)
    return next(wanted, 0 if switch.required else None)


def _labels(switch: Switch, layout: FormLayout) -> list[str]:
    """A branch is named for its first field that not all the others have."""
    shared = set(switch.names).intersection(*switch.branches)
    firsts = (next((name for name in branch if name not in shared), branch[0]) for branch in switch.branches)
    fields = [layout.fields[name] for name in firsts]
    # Beside rare alternatives, such as a reference, the one usual branch is simply the item itself.
    alone = sum(not field.hints.rare for field in fields) == 1
    return [_("Describe it here") if alone and not field.hints.rare else field.label for field in fields]
