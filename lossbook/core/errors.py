"""The one error that users are meant to see."""


class LossbookError(Exception):
    """Data or settings stop the work. The message says where, why and what to do.

    The command line prints it without a traceback and exits with status 1.
    """
