"""Schemes with proofs. A question lists tasks, and `scheduler` alone decides which runs next.

`agendas/` lists the tasks of each question, and `portfolio` makes tasks of the searches in
`schemes/` and `bounds/`. All that they find goes into one `Knowledge`, which holds the answer.
"""
