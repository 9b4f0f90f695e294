"""Size limits, each checked before the memory or time that it guards is spent."""

from typing import NamedTuple

from topocli.core.errors import InputError


class Limit(NamedTuple):
    """The largest size that an input may have, under the name that errors and the docs give it."""

    name: str
    most: int

    def check(self, amount: int, what: str) -> None:
        """Refuse an amount above the limit. `what` says what was counted."""
        if amount > self.most:
            size = f"{amount:,}" if amount < 10**18 else "over 10^18"
            raise InputError(f"{what}: {size} is above the limit {self.name} = {self.most:,}")


CONFIG_BYTES = Limit("max_config_bytes", 1_000_000)
CONFIG_DEPTH = Limit("max_config_depth", 16)
CONFIG_VALUES = Limit("max_config_values", 20_000)
RUNS = Limit("max_runs", 5_000_000)
USERS = Limit("max_users", 5_000)
STREAMS_PER_USER = Limit("max_streams_per_user", 64)
STREAMS = Limit("max_streams", 10_000)
REGION_USERS = Limit("max_region_users", 10)
SOLVE_BYTES = Limit("max_solve_bytes", 4 * 2**30)
FILE_BYTES = Limit("max_file_bytes", 256 * 2**20)
FILE_DEPTH = Limit("max_file_depth", 32)
RESULT_BYTES = Limit("max_result_bytes", 4 * 2**30)
TEXT_BYTES = Limit("max_text_bytes", 64 * 2**20)
TEXT_LINES = Limit("max_text_lines", 1_000_000)
MATRICES = Limit("max_matrices", 100_000)
PROOF_BYTES = Limit("max_proof_bytes", 128 * 2**20)
PROOF_LINES = Limit("max_proof_lines", 2_000_000)
PROOF_WORK = Limit("max_proof_work", 100)
