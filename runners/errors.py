"""The errors that the command reports in one line."""


class UserError(Exception):
    """Bad input or a bad environment. The message names the cause."""


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")
