"""Draw FEMM models for the tests, without the project's own writer."""

from itertools import pairwise


class Sketch:
    def __init__(self, **settings):
        self.settings = {
            "Format": "4.0",
            "Frequency": 0,
            "LengthUnits": "meters",
            "ProblemType": "axisymmetric",
        } | settings
        self.lists = {"Point": [], "Bdry": [], "Block": [], "Circuit": []}
        self.points, self.segments, self.arcs, self.holes, self.labels = [], [], [], [], []

    def define(self, kind, name, **keys):
        self.lists[kind].append({f"{kind}Name": f'"{name}"'} | keys)
        return len(self.lists[kind])

    def point(self, r, z):
        if (r, z, 0, 0) not in self.points:
            self.points.append((r, z, 0, 0))
        return self.points.index((r, z, 0, 0))

    def path(self, *points, boundary=0):
        for a, b in pairwise(points):
            self.segments.append((self.point(*a), self.point(*b), -1, boundary, 0, 0))

    def box(self, r1, r2, z1, z2, boundary=0):
        self.path((r1, z1), (r2, z1), (r2, z2), (r1, z2), (r1, z1), boundary=boundary)

    def arc(self, start, end, degrees=180, boundary=0):
        self.arcs.append((self.point(*start), self.point(*end), degrees, 5, boundary, 0, 0))

    def half_disc(self, radius, z=0, boundary=0):
        self.arc((0, z - radius), (0, z + radius), boundary=boundary)
        self.path((0, z - radius), (0, z + radius))

    def circle(self, r, z, radius):
        self.arc((r, z - radius), (r, z + radius))
        self.arc((r, z + radius), (r, z - radius))

    def label(self, r, z, name="Air", circuit=0, angle=0, turns=1, flags=0, lua="", **keys):
        material = self.define("Block", name, **{"Mu_x": 1, "Mu_y": keys.get("Mu_x", 1)} | keys)
        self.labels.append((r, z, material, -1, circuit, angle, 0, turns, flags, lua))

    def circuit(self, name, amps, series=True, **keys):
        return self.define("Circuit", name, TotalAmps_re=amps, CircuitType=int(series), **keys)

    def __str__(self):
        lines = [f"[{key}] = {value}" for key, value in self.settings.items()]
        for kind, entries in self.lists.items():
            lines.append(f"[{kind}Props] = {len(entries)}")
            for keys in entries:
                lines.append(f"  <Begin{kind}>")
                for key, value in keys.items():
                    rows = value if isinstance(value, list) else []
                    lines.append(f"    <{key}> = {len(rows) or value}")
                    lines += [f"      {b}\t{h}" for b, h in rows]
                lines.append(f"  <End{kind}>")
        tables = self.points, self.segments, self.arcs, self.holes, self.labels
        titles = "Points", "Segments", "ArcSegments", "Holes", "BlockLabels"
        for title, rows in zip(titles, tables, strict=True):
            lines += [f"[Num{title}] = {len(rows)}", *("\t".join(map(str, row)) for row in rows)]
        return "\n".join(lines) + "\n"


def coil_in(boundary=None, **settings):
    """100 turns at 2 A in a half disc of radius 10, by default with A = 0 round it."""
    sketch = Sketch(**settings)
    sketch.half_disc(10, boundary=sketch.define("Bdry", "outside", **boundary or {"BdryType": 0}))
    sketch.box(1, 2, -1, 1)
    sketch.label(1.5, 0, "Wire", circuit=sketch.circuit("P", 2), turns=100)
    sketch.label(9, 0)
    return sketch


def with_box(frequency=0, circuit=None, **label):
    """The same, with a second region from r = 3 to 4."""
    sketch = coil_in(Frequency=frequency)
    sketch.box(3, 4, 0, 1)
    sketch.label(
        3.5, 0.5, "X", circuit=sketch.circuit("Q", circuit) if circuit is not None else 0, **label
    )
    return sketch
