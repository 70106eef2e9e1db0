"""The errors that reach users."""


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place and the cause."""

    __module__ = "vitalmap"


class OracleError(RuntimeError):
    """A function supplied by the caller raised, or returned something that cannot be used."""

    __module__ = "vitalmap"


class InternalError(RuntimeError):
    """The package has contradicted itself, so nothing that the run found can be trusted."""
