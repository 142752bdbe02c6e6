"""Check that the files stored with a run are the ones that its spec says it extends."""

import hashlib
from collections.abc import Sequence as Ordered
from contextlib import suppress
from pathlib import PurePath, PureWindowsPath

from smtcheck.errors import InputError
from smtcheck.spec.extending.sameness import same_channels, same_code, statement_meaning
from smtcheck.spec.files.document import quoted, read_document
from smtcheck.spec.files.text import tidy
from smtcheck.spec.loader import bundled_names, bundled_spec, spec_from_sources
from smtcheck.spec.model import Claim, Source, Spec

# The SHA-256 of each bundled file as it was released. It stands for its name even if a claim has been mended since.
_RELEASED = {
    "differential-vt": ["8f7737ed364676e0a8e30c303fe0694bd97eccd4a05d0a9a20fd7ab2e2fef881"],
    "gabrys-list2": ["c80b095eecf001f2b2dad19fbceb24e375742a9e1eff07f2328731b5ea5985c6"],
    "guruswami-hastad": ["df3a055bf0daa6bc6562089b161039f473252841fbe9c70982f96395da6a8068"],
    "helberg": ["07decaad34caa7f6a80ce787d1b4c3a9c460519aa7088bfbbcd385c150f8ffac"],
    "levenshtein-burst": ["cb773620171b7cebb2ab1d8ecb2b5f2803f213f26fa90d01ec6f4ab8226ed086"],
    "levenshtein": ["739880196517d91e2092fbac0cf382fe3d9f5c716a87709f7444697743c3ba32"],
    "pi-zhang": ["e5a96a84a21ca21d3ac3718eec24775fdfbe047481b01c1414599db82fd32fbc"],
    "scn-proof": ["027e610798955b5f30d198c701a56ed859296d57827887059e40a8ee3ca7f10d"],
    "scn-tight": ["bf9c739fef39c29b4f03aa6949899375b9165ad1284c8439ffe5ef872048a470"],
    "scn": ["70a4c76f400f57278340b6824bbab944344be0ee53d4fb43c6095ae5073a1081"],
    "sima-raviv-bruck": ["6fb0949c242d45491c220c5c828b62352d819089819ac256ce2f5c8b33e5c1ec"],
    "smagloy": ["48cbe25c245f47666ae6648d248ea8c6af7a0940832767f962c2ce35301be120"],
    "tenengolts": ["4a4fbf70dae1a945ce782864f9e3293d7812aae5459ecfbe9eadf04a2974d11b"],
    "vt": ["c2c748317c24fc90ab60a9d965e6ff047f1e67f3f108aca6ba75d452058b220c"],
}


def require_ancestry(spec: Spec) -> tuple[str, ...]:
    """Raise `InputError` unless each stored file can be what the one before it names. Returns warnings."""
    warnings = []
    for at, (child, parent) in enumerate(zip(spec.sources, spec.sources[1:], strict=False), 1):
        entry = read_document(tidy(child.text), child.name, False)["extends"]
        reference, stored = entry.value.strip(), PurePath(parent.name).name
        if stored in (PurePath(reference).name, PureWindowsPath(reference).name):
            if reference in bundled_names():
                warnings.append(f"{entry.place}: this run extended a file named {reference}, not the bundled spec")
        elif stored != f"{reference}.toml" or reference not in bundled_names():
            raise entry.error(f"this names {quoted(reference)}, but the file stored for it is {quoted(parent.name)}")
        elif part := _departure(spec, at, reference):
            raise entry.error(f"the file stored for {quoted(reference)} differs from the bundled spec in {part}")
    return tuple(warnings)


def _departure(spec: Spec, at: int, name: str) -> str | None:
    """How the stored files from this one on differ in meaning from the bundled spec."""
    if hashlib.sha256(spec.sources[at].text.encode()).hexdigest() in _RELEASED.get(name, ()):
        return None
    bundled = bundled_spec(name)
    if _texts(spec.sources[at:]) == _texts(bundled.sources):
        return None
    if part := _difference(spec_from_sources(spec.sources[at:]), bundled):
        return part
    # A setting may matter only to the claims of the extending files. Their names may clash with newer bundled ones.
    with suppress(InputError):
        return _difference(spec, spec_from_sources([*spec.sources[:at], *bundled.sources], spec.overrides))
    return None


def _texts(sources: Ordered[Source]) -> list[str]:
    return [source.text for source in sources]


def _difference(stored: Spec, bundled: Spec) -> str | None:
    """Bundled files gain text and claims, so neither is compared."""
    named = {check.name: check for check in bundled.code.checks}
    is_renamed = stored.code.symbols != bundled.code.symbols or any(
        named.get(c.name, c) != c for c in stored.code.checks
    )
    if is_renamed or not same_code(stored.code, bundled.code):
        return "its code"
    if not same_channels((stored.code, stored.channels), (bundled.code, bundled.channels)):
        return "its channel"
    claims = {claim.id: claim for claim in bundled.claims}
    changed = (claim.id for claim in stored.claims if _meaning(claims.get(claim.id, claim)) != _meaning(claim))
    return next((f"the claim {quoted(name)}" for name in changed), None)


def _meaning(claim: Claim) -> object:
    return statement_meaning(claim), claim.query, claim.expect, claim.first_failure, claim.min_length
