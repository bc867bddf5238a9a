"""The ways in which a check ends without a proof."""


class UnreadableError(Exception):
    """A file is no model or no certificate that this checker reads."""


class RejectedError(Exception):
    """The certificate does not prove its claim. Unless it is an UnprovedError, it is not valid."""


class UnprovedError(RejectedError):
    """A lower bound fell short, or a limit was met. A stronger checker might accept the file."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


def prove(condition: object, reason: str) -> None:
    if not condition:
        raise UnprovedError(reason)
