"""The errors a user can cause. Each message is one line with the cause and the cure."""


class BasestockError(ValueError):
    """A request that cannot be answered as it stands. The command line exits with 2."""


class InputError(BasestockError):
    """A line, a policy or an option is malformed, or the line is overloaded."""


class UnstablePolicyError(BasestockError):
    """The policy admits too few jobs to keep up with demand, so its cost is infinite."""


class TooLargeError(BasestockError):
    """The method cannot solve a problem of this size; another method usually can."""
