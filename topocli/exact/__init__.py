"""Schemes with proofs. A question lists tasks, and `scheduler` alone decides which runs next.

`questions/` has the agendas, `portfolio` makes tasks of the searches in `schemes/` and `bounds/`,
and all that they find goes into one `Knowledge`, from which the answer is read.
"""
