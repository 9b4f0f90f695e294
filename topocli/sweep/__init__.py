"""A config becomes a plan, and the plan's runs become the rows of a result file.

- Config: `document` parses it, `config` checks its keys, and `config_to_plan` leads through both.
- Plan: `plan` is the grid of the `variants` of the algorithms and of the networks, which come from
  `random_networks`, `given_networks` or `own_model`.
- Work: `computing` sends the missing runs to `worker`. `reuse` decides which are missing.
- Rows: `results` holds them, and `result_file`, `journal` and `store` keep them on disk.
"""
