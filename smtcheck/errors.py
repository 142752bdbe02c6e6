"""The failures that smtcheck expects, as opposed to its own bugs."""


class InputError(Exception):
    """Bad usage or input. The message names the place and the cause."""


class EvidenceError(Exception):
    """The kernel rejects a proof or a witness. The message says why."""


class OutOfReachError(Exception):
    """An engine cannot take this claim at this length: unsupported, or past a size limit."""
