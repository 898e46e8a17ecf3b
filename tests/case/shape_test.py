"""Shape variables and the error estimate, from the command line."""
import csv
import json
import shutil
import subprocess
import unittest

import numpy as np

from support import CaseTest, command

RING = """SetFactory("OpenCASCADE");
Disk(1) = {0.5, 0, 0, 3};
Disk(2) = {0.5, 0, 0, 0.52, 0.08};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
"""


class Shape(CaseTest):
    def upwash(self, name, *settings, status=0, ranks=1):
        self.out = self.folder / self.id()
        words = [word for setting in ("adjoint.functions=drag", *settings)
                 for word in ("--set", setting)]
        done = subprocess.run(command(name, self.case, "--out", self.out, *words, ranks=ranks),
                              capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr if status else json.loads((self.out / "summary.json").read_text())

    def test_adjoint_and_tangent_give_the_same_lists(self):
        keys = ["shape.ffd=3 x 2", "shape.values=0, 0.01", "shape.twist=1", "shape.thickness=0.3"]
        summary = self.upwash("run", *keys, ranks=2)
        adjoint = summary["adjoint"]["drag"]["gradient"]
        tangent = self.upwash("tangent", *keys)["tangent"]["drag"]["gradient"]
        np.testing.assert_allclose(adjoint["shape"] + adjoint["twist"],
                                   tangent["shape"] + tangent["twist"], atol=1e-8)
        given = self.upwash("flow", "shape.thickness=0.3")["shape"]["thickness"][0]["value"]
        thickness = summary["shape"]["thickness"][0]
        self.assertLess(thickness["gradient"]["shape"][1], 0)
        self.assertAlmostEqual(thickness["value"] - given, 0.01 * thickness["gradient"]["shape"][1])
        self.assertAlmostEqual(sum(summary["shape"]["volume"]["gradient"]["shape"]), 0)

    def test_surface_sensitivities_predict_given_displacements(self):
        self.upwash("flow")
        self.upwash("adjoint", "shape.ffd=2 x 2")
        with open(self.out / "surface.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        bump = [float(row["y"]) * float(row["x"]) for row in rows]
        slope = sum(float(row["drag_gradient_y"]) * dy for row, dy in zip(rows, bump))
        table, drags = self.folder / "moved.csv", []
        for step in (1e-4, -1e-4):
            table.write_text("point,dx,dy\r\n" + "".join(
                f"{row['point']},0,{step * dy!r}\r\n" for row, dy in zip(rows, bump)))
            drags.append(self.upwash("flow", f"shape.displacements={table}")["functions"]["drag"])
        self.assertAlmostEqual((drags[0] - drags[1]) / 2e-4 / slope, 1, delta=1e-4)
        table.write_text(f"{rows[0]['point']} 0 0.001\n")
        self.assertIn("another shape",
                      self.upwash("adjoint", f"shape.displacements={table}", status=2))
        table.write_text("# far away\n400 0 0.1\n")
        self.assertIn("line 2: point 400 is not on a wall",
                      self.upwash("flow", f"shape.displacements={table}", status=2))

    def test_bad_shapes_are_named(self):
        for keys, words in [(["shape.ffd=ten"], "as in '10 x 2'"),
                            (["shape.values=0.1"], "0 control points"),
                            (["shape.thickness=7"], "nothing at x = 7"),
                            (["shape.ffd=3x2", "shape.values=0, 50"], "would be inverted")]:
            self.assertIn(words, self.upwash("run", *keys, status=2))

    def test_estimate_writes_sizes_that_gmsh_follows(self):
        estimate = self.upwash("estimate", ranks=2)["estimate"]["drag"]
        self.assertLess(estimate["remaining"], 0.1 * abs(estimate["correction"]))
        self.assertIn(b'"error_drag"', (self.out / "volume.vtu").read_bytes())
        if not shutil.which("gmsh"):
            self.skipTest("Gmsh is not installed")
        (self.out / "ring.geo").write_text(RING)
        points = []
        for words in ([], ["-bgm", "size_drag.pos"]):
            subprocess.run(["gmsh", "-2", "ring.geo", "-format", "msh2", *words], cwd=self.out,
                           check=True, capture_output=True, timeout=120)
            points.append(int((self.out / "ring.msh").read_text().split("$Nodes")[1].split()[0]))
        self.assertGreater(points[1], 2 * points[0])


if __name__ == "__main__":
    unittest.main()
