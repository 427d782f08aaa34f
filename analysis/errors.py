"""The one error that means "your input, not our fault"."""

from fillwatch.analysis.phrase import Phrase


class InputError(ValueError):
    """Bad input. The message names the place and the remedy; commands exit with status 2."""

    def __init__(self, message: str | Phrase) -> None:
        super().__init__(message)
        self.message = message
