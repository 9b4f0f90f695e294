"""Each question is an agenda: the tasks that are worth running, given what is known."""
