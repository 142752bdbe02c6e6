"""Read a paper's errata, each of which gathers the claims that show one slip."""

from collections.abc import Sequence as Ordered

from smtcheck.spec.document import Entry, quoted, suggestion
from smtcheck.spec.model import SEVERITIES, Claim, Erratum


def read_errata(files: Ordered[Entry], claims: Ordered[Claim]) -> tuple[Erratum, ...]:
    """Worst first."""
    by_id = {claim.id: claim for claim in claims}
    errata = [_erratum(table, by_id) for file in files for table in file.listed("erratum")]
    return tuple(sorted(errata, key=lambda erratum: SEVERITIES.index(erratum.severity)))


def _erratum(table: Entry, claims: dict[str, Claim]) -> Erratum:
    for entry in table.listed("claims"):
        name = entry.value.strip()
        if name not in claims:
            raise entry.error(f"there is no claim {quoted(name)}{suggestion(name, claims)}")
        if claims[name].expect != "refuted":
            raise entry.error(f'an erratum rests on claims with expect = "refuted", and {quoted(name)} has none')
    return Erratum(**table.value | {"claims": tuple(entry.value.strip() for entry in table.listed("claims"))})
