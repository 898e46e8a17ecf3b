"""Writes the binary samples in the current folder. Needs Gmsh. Each mesh fills 2 x 1 (x 1)."""
import struct
import subprocess
from pathlib import Path


def pack(order, code, values):
    return struct.pack(f"{order}{len(values)}{code}", *values)


def record(order, data):
    return pack(order, "i", [len(data)]) + data + pack(order, "i", [len(data)])


def ugrid(name, order, integer, real, records):
    words = Path("mixed.ugrid").read_text().split()
    end = 7 + 3 * int(words[0])
    head = pack(order, integer, [int(w) for w in words[:7]])
    body = pack(order, real, [float(w) for w in words[7:end]])
    body += pack(order, integer, [int(w) for w in words[end:]])
    Path(name).write_bytes(record(order, head) + record(order, body) if records else head + body)


def plot3d(name, order, real, records, blanked):
    """Two blocks of 2 x 3 x 3 points; the second is left-handed."""
    parts = [pack(order, "i", [2]), pack(order, "i", [2, 3, 3] * 2)]
    for xs in ([0, 1], [2, 1]):
        points = [(x, j / 2, k / 2) for k in range(3) for j in range(3) for x in xs]
        parts.append(pack(order, real, [p[d] for d in range(3) for p in points])
                     + pack(order, "i", [1] * len(points) * blanked))
    Path(name).write_bytes(b"".join(record(order, p) if records else p for p in parts))


def petsc(name, integer, real):
    """The matrix of blocks.mtx, and then the vector 1, 2, 3, ..."""
    lines = [w.split() for w in Path("blocks.mtx").read_text().splitlines() if w[0] != "%"]
    size = int(lines[0][0])
    entries = sorted((int(i) - 1, int(j) - 1, float(v)) for i, j, v in lines[1:])
    lengths = [sum(e[0] == i for e in entries) for i in range(size)]
    Path(name).write_bytes(
        pack(">", integer, [1211216, size, size, len(entries)] + lengths + [e[1] for e in entries])
        + pack(">", real, [e[2] for e in entries])
        + pack(">", integer, [1211214, size]) + pack(">", real, range(1, size + 1)))


for name, flags in (("text22", "-format msh22"), ("binary22", "-format msh22 -bin"),
                    ("text41", "-format msh41"), ("binary41", "-format msh41 -bin"),
                    ("parametric22", "-format msh22 -save_parametric"),
                    ("partitioned41", "-format msh41 -save_parametric -part 2")):
    subprocess.run(f"gmsh -3 box.geo -v 1 -o {name}.msh {flags}".split(), check=True)
ugrid("mixed.b8.ugrid", ">", "i", "d", False)
ugrid("mixed.lb4.ugrid", "<", "i", "f", False)
ugrid("mixed.lr8.ugrid", "<", "i", "d", True)
ugrid("mixed.lb8l.ugrid", "<", "q", "d", False)
plot3d("blocks.x", "<", "d", True, False)
plot3d("blocks.big.x", ">", "f", True, True)
plot3d("blocks.plain.x", "<", "d", False, False)
petsc("blocks.petsc", "i", "d")
petsc("blocks64.petsc", "q", "d")
petsc("blocks_single.petsc", "i", "f")
