"""The one path from files to delivered answers, for every question and any number of networks.

A command parses its flags into an `Errand`, and calls `deliver`.
"""

from topocli.cli.delivery.errand import Errand, Inputs, Outputs
from topocli.cli.delivery.one_network import deliver_one
from topocli.questions.question import AnswerT, Subject

__all__ = ["Errand", "Inputs", "Outputs", "deliver", "deliver_one"]


def deliver(errand: Errand[Subject, AnswerT], inputs: Inputs[Subject]) -> None:
    """Read, ask, print and save, and then exit with the right code."""
    if errand.outputs.takes_many(inputs):
        from topocli.cli.delivery.many_networks import deliver_many  # one needs no workers

        deliver_many(errand, inputs)
    else:
        deliver_one(errand, inputs.read_one)
