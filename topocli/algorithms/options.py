"""The options of the built-in algorithms, with their defaults."""

from topocli.core.values import Count, Natural, NotNegative, Positive, Section


class RtrOptions(Section):
    """The budget and the stops of trust regions, as in the paper's experiments."""

    max_iterations: Count = 500
    gradient_tolerance: NotNegative = 1e-6
    starts: Count = 1


class RcgOptions(RtrOptions):
    """Conjugate gradients take more steps than trust regions, and cheaper ones."""

    max_iterations: Count = 2000


class AltminOptions(Section):
    """Each round gives each factor up to `max_steps` gradient steps."""

    max_rounds: Count = 50
    max_steps: Count = 500
    starts: Count = 1


class VarproOptions(Section):
    """The budget of variable projection is the number of gradients for each start at each rank."""

    max_iterations: Count | None = None  # by the size of the network and the rank
    starts: Count = 1


class GeneratorOptions(Section):
    """What a user's fixed-rank solver gets besides its own parameters, unless it has these too."""

    max_iterations: Count | None = None  # by default, as many as it yields, within reason
    starts: Count = 1


class ExactOptions(Section):
    """The budget of the searches, and whether their proof is checked."""

    conflicts: Natural | None = None  # by the size of the network
    iterations: Natural = 20_000
    time_limit: Positive | None = None
    check: bool = True  # write the proof down, and have it checked
