"""The errors that retakt reports to its users. Each has the exit status that the command gives for it."""


class RetaktError(Exception):
    """Something that the user can act on; the message says what."""

    exit_status = 1


class NoPlanError(RetaktError):
    """No plan was found."""


class InputError(RetaktError):
    """A file or an argument is malformed, or describes something impossible."""

    exit_status = 2


class UnreachableError(RetaktError):
    """The broker or the peer does not answer."""

    exit_status = 3
