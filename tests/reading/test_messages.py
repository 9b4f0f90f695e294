"""Errors and notes hold their options as data."""

import pickle
import warnings

import pytest

from topocli.core.errors import InputError, Note, Option, Spelling, located, tell_caller


class Placed(InputError):
    def __init__(self, place, *parts):
        super().__init__(*parts)
        self.place = place


def located_error():
    with pytest.raises(InputError) as caught, located("net.csv"), located(Option("time_limit")):
        raise InputError("is odd; set ", Option("gains_in"), " to db")
    return caught.value


def test_each_front_end_spells_an_option_in_its_own_way():
    error = pickle.loads(pickle.dumps(located_error()))
    assert str(error) == "net.csv: time_limit: is odd; set the option gains_in to db"
    assert error.spelled(Spelling.FLAG) == "net.csv: --time-limit: is odd; set --gains-in to db"
    assert error.message.options == [Option("time_limit"), Option("gains_in")]
    of_sharing = error.message.within("sharing")
    assert of_sharing.spelled(Spelling.FLAG).endswith("set --sharing-gains-in to db")
    assert of_sharing.spelled(Spelling.KEY).endswith("the option sharing.gains_in to db")


def test_an_error_inside_another_keeps_its_options():
    outer = InputError("skipped ", located_error())
    assert outer.spelled(Spelling.FLAG).startswith("skipped net.csv: --time-limit: is odd")


def test_a_subclass_with_arguments_of_its_own_is_pickled_whole():
    error = pickle.loads(pickle.dumps(Placed(("K",), "see ", Option("seed"))))
    assert (type(error), error.place, str(error)) == (Placed, ("K",), "see the option seed")


def test_only_a_doubt_is_a_warning_and_it_points_at_the_caller():
    notes = [Note("warning: is only a word here"), Note("a guess", is_doubt=True).at("net.csv")]
    with warnings.catch_warnings(record=True, action="always") as caught:
        tell_caller(notes)
    assert [(str(w.message), w.filename) for w in caught] == [
        ("net.csv: warning: a guess", __file__)
    ]
