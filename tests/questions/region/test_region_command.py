"""`topocli region`, its files and its pictures."""

import json
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from families import random_network

from topocli import InputError, Network, dof_region, draw, load_scheme

RING = Network(["110", "011", "101"], "full")


def region(*arguments, links=RING.links, code=0):
    np.savetxt("net.txt", links, "%d")
    return topocli("region", "net.txt", *arguments, code=code)


def test_the_text_gives_inequalities_then_corners_then_the_verdict():
    lines = region("--axes", "3,1,2", "--latex").stdout.split("\n\n", 1)[1].splitlines()
    assert lines[1:4] == ["  d1 + d3 <= 1", "  d2 + d3 <= 1", "  d1 + d2 <= 1"]
    assert lines[4:6] == ["Corners (d3, d1, d2), each with a verified scheme:", "  (1/2, 1/2, 1/2)"]
    assert "The region is exact" in lines[10]
    assert r"  d_{1} + d_{2} &\le 1 \\" in lines


@pytest.mark.parametrize("axes", ["3 1", "[3, 1]"])
def test_axes_may_be_written_as_any_list(axes):
    assert json.loads(region("--axes", axes, "--json").stdout)["axes"] == [3, 1]


def test_a_gap_is_told_from_both_sides():
    output = region("--option", "conflicts=0").stdout
    for words in (
        "Outer bound",
        "d1 + d2 + d3 <= 1",
        "no scheme was found",
        "NOT exact",
        "conflicts=",
    ):
        assert words in output
    assert "DoF region" not in output


def test_the_saved_files_pass_verify_and_replace_an_earlier_answer():
    Path("out").mkdir()
    Path("out/notes.npz").write_text("mine")
    region("--sharing", "full", "--out", "out")
    found = json.loads(region("--json", "--out", "out").stdout)
    assert found == json.loads(Path("out/region.json").read_text())
    assert (found["exact"], found["corners"][3]) == (True, [0.5] * 3)
    assert len(list(Path("out").iterdir())) == 3 + 4 + 3
    for number, corner in enumerate(found["corners"][1:], 1):
        network, scheme = load_scheme(path := f"out/corner_{number}.npz")
        assert (network.streams / scheme.rank).tolist() == corner
        assert "Verified, certified" in topocli("verify", path).stdout
    output = topocli("verify", "out/inequality_3.npz", "--export-proof", "proof").stdout
    assert "d2 + d3 <= 1, and this scheme reaches that" in output
    assert "+0 d1 +1 d2 +1 d3 = 1" in Path("proof.lp").read_text()


def test_verify_takes_a_whole_region_and_names_each_file_that_fails():
    region("--out", "out")
    files = sorted(Path("out").glob("*.npz"))
    output = topocli("verify", *files).stdout
    assert "7 of 7 files pass" in output
    assert "DoF by user:    0, 1, 0" in output
    assert "one scheme file" in topocli("verify", *files, "--export-proof", "p", code=2).stderr

    arrays = dict(np.load(files[-1]))
    np.savez(files[-1], **arrays | {"precoders": 0 * arrays["precoders"]})
    assert "reaches that" not in topocli("verify", files[-1], code=1).stdout
    assert f"6 of 7 files pass.\nFAILED: {files[-1]}\n" in topocli("verify", *files, code=1).stdout
    assert "6 of 8 files pass" in topocli("verify", "missing.npz", *files, code=1).stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "choose a few with --axes"),
        (["--axes", "1,2,3,4", "--draw", "a.png"], "two or three users, not 4"),
        (["--axes", "0,1"], "--axes"),
        (["--axes", ""], "--axes"),
        (["--axes", "1,21"], "no user 21; they count from 1 to 20"),
        (["--axes", "1,2", "--out", "net.txt"], "is a file"),
        (["--axes", "1,2", "--time-limit", "-1"], "time_limit"),
    ],
)
def test_bad_input(arguments, said):
    assert said in region(*arguments, links=np.tri(20), code=2).stderr


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_polygon_has_the_region_without_sharing_inside():
    figure = draw(dof_region(RING, [0, 1]))
    shared, alone = ({*map(tuple, patch.get_xy())} for patch in figure.axes[0].patches)
    assert (shared - alone, len(alone)) == ({(1, 1)}, 3)
    assert legend(figure) == ["DoF region", "Without sharing"]


def test_a_solid_shows_the_gap_and_a_notebook_shows_it_too():
    hasty = dof_region(Network(RING.links), options={"conflicts": 0})
    assert legend(draw(hasty)) == ["Gap: not ruled out", "Reached"]
    assert "<img" in hasty._repr_html_()
    assert "d1 &lt;= 1" in dof_region(RING, [0])._repr_html_()
    with pytest.raises(InputError, match="two or three users"):
        draw(dof_region(RING, [0]))
    region("--sharing", "full", "--draw", "region.svg")
    assert "Without sharing" in Path("region.svg").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_gives_both_sides(start):
    np.savetxt("net.txt", random_network(1, 9, 0.5).links, "%d")
    process = start("region", "net.txt", "--sharing", "full", "--out", "out")
    while not process.stdout.readline().startswith("Network:"):
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    output = process.communicate(timeout=120)[0]
    assert ("NOT exact" in output, "was stopped" in output, process.returncode) == (True, True, 130)
    assert "holds" in topocli("verify", "out/inequality_1.npz").stdout
