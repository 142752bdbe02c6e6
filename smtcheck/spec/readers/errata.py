"""Read a paper's errata, each of which gathers the claims that show one slip."""

from collections.abc import Sequence as Ordered

from smtcheck.spec.extending.inheritance import Inheritance
from smtcheck.spec.files.document import Entry, quoted, suggestion
from smtcheck.spec.model import SEVERITIES, Claim, Erratum


def read_errata(inheritance: Inheritance, claims: Ordered[Claim]) -> tuple[Erratum, ...]:
    """Worst first. An inherited erratum loses the claims that a later file replaces, and goes when none is left."""
    by_id = {claim.id: claim for claim in claims}
    errata = []
    for file in inheritance.faithful:
        for table in file.listed("erratum"):
            standing = [entry for entry in table.listed("claims") if inheritance.stands(entry.value.strip(), file)]
            if standing:
                errata.append(Erratum(**table.value | {"claims": tuple(_evidence(entry, by_id) for entry in standing)}))
    return tuple(sorted(errata, key=lambda erratum: SEVERITIES.index(erratum.severity)))


def _evidence(entry: Entry, claims: dict[str, Claim]) -> str:
    name: str = entry.value.strip()
    if name not in claims:
        raise entry.error(f"there is no claim {quoted(name)}{suggestion(name, claims)}")
    if claims[name].expect != "refuted":
        raise entry.error(f'an erratum rests on claims with expect = "refuted", and {quoted(name)} has none')
    return name
