"""Find the places where a spec reads differently from what its author is likely to have meant.

Nothing here changes a meaning. A slip that is certain is refused, and any other becomes a warning. To add one, write a
function in `parts`, `wholes` or `channels` and name it in a table below. A new kind of formula joins the `Survey`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from smtcheck.spec.files.document import Entry
from smtcheck.spec.model import Spec
from smtcheck.spec.slips import channels, parts, wholes
from smtcheck.spec.slips.survey import Survey
from smtcheck.spec.syntax import Op, walk

# By the operator of a part, or else by its class. The first that finds something speaks.
_IN_PARTS: dict[str, tuple[Callable[[Any, parts.Site], str | None], ...]] = {
    "and": (parts.always_true_operand, parts.always_true_argument, parts.number_beside_comparison, parts.loose_chain),
    "or": (
        parts.always_true_operand,
        parts.always_true_argument,
        parts.number_beside_comparison,
        parts.unequal_to_either,
        parts.chained_implications,
    ),
    "not": (parts.always_true_operand, parts.always_true_argument, parts.wide_negation),
    "if": (parts.constant_condition, parts.value_beside_equation),
    **dict.fromkeys(
        ("==", "!="),
        (
            parts.self_comparison,
            parts.digit_for_name,
            parts.impossible_symbol,
            parts.loose_congruence,
            parts.compared_alternatives,
            parts.compared_subwords,
        ),
    ),
    **dict.fromkeys(("<", "<=", ">=", ">"), (parts.self_comparison, parts.compared_alternatives)),
    "+": (parts.remainder_in_sum,),
    "-": (parts.self_comparison, parts.remainder_in_sum, parts.negated_power_of_one),
    "neg": (parts.negated_power_of_one,),
    "*": (parts.narrow_modulus,),
    "^": (parts.power_for_xor,),
    "Read": (parts.outside_word,),
    "Call": (parts.repeated_word, parts.xor_beyond_bits),
    "Fold": (parts.empty_fold, parts.zero_based, parts.idle_loop, parts.weighted_comparison, parts.constant_condition),
}
_IN_WHOLES = (
    wholes.soft_hyphen,
    wholes.latex_in_double_quotes,
    wholes.misread_signs,
    wholes.lost_tilde,
    wholes.joined_lines,
    wholes.flat_subscript,
    wholes.number_as_condition,
    wholes.counter_as_comparison,
    wholes.check_as_sum,
    wholes.whole_sum,
    wholes.idle_check,
    wholes.unbracketed_weight,
    wholes.reduced_term,
    wholes.unread_end,
    wholes.asymmetric_beyond_bits,
    wholes.constant_requirement,
    wholes.number_as_requirement,
    wholes.residue_outside_modulus,
    wholes.key_as_name,
    channels.captured_letter,
    channels.idle_rule,
    channels.missing_erasure,
    channels.narrow_window,
    channels.located_detection,
    wholes.empty_variable,
    wholes.assumed_conclusion,
)
_CERTAIN = (parts.always_true_operand, wholes.soft_hyphen)


class Slip(NamedTuple):
    message: str  # "place: cause"
    certain: bool


def find_slips(spec: Spec, files: Sequence[Entry]) -> list[Slip]:
    """One for each place, since one slip often shows in several ways."""
    try:
        survey = Survey(spec)
    except RecursionError:  # hundreds of definitions deep, a code goes without warnings
        return []
    subject = wholes.Subject(spec, files, survey)
    found = [(place, cause, find in _CERTAIN) for find in _IN_WHOLES for place, cause in find(subject)]
    for formula, role in survey.formulas.values():
        site = parts.Site(formula, role, survey)
        for node in walk(formula.tree):
            for find in _IN_PARTS.get(node.op if isinstance(node, Op) else type(node).__name__, ()):
                if cause := find(node, site):
                    found.append((formula.place, cause, find in _CERTAIN))
                    break
    slips: dict[str, Slip] = {}
    for place, cause, certain in sorted(found, key=lambda finding: not finding[2]):
        slips.setdefault(place, Slip(f"{place}: {cause}", certain))
    return list(slips.values())
