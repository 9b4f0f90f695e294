"""A region as files: its JSON and LaTeX, and a scheme file for each corner and each inequality."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from topocli.questions.region.result import Region
from topocli.scheme.files import save_scheme
from topocli.storage.atomic import replacing
from topocli.storage.folders import remove_others

NAMES = re.compile(r"region\.(json|tex)|(corner|inequality)_\d+\.npz")


def save(region: Region, folder: Path) -> None:
    """The files count from 1 in the order of the JSON, where the origin is corner 0.

    An inequality's file holds its proof, and the scheme of a corner that comes nearest to it.
    """
    corners, names = region.corners[1:], ["region.json", "region.tex"]
    for name, text in zip(names, (json.dumps(region.as_json()), region.latex), strict=True):
        with replacing(folder / name) as file:
            file.write(f"{text}\n".encode())
    for number, corner in enumerate(corners, 1):
        names.append(f"corner_{number}.npz")
        save_scheme(folder / names[-1], *region.scheme_for(corner))
    table = np.array(corners, np.float64)
    for number, (face, proof) in enumerate(zip(region.inequalities, region.proofs, strict=True), 1):
        network, scheme = region.scheme_for(corners[(table @ face["weights"]).argmax()])
        names.append(f"inequality_{number}.npz")
        save_scheme(folder / names[-1], network, replace(scheme, proof=proof))
    remove_others(folder, NAMES, names)
