"""Seeded random scenarios: whatever is accepted agrees with the reference, and stays bounded."""
import json
import random
import subprocess

import numpy as np
import pytest

from harness import PROGRAM, extra, long_run, run, sizes, write

SCHEMES = ["", "", "", "order = 4;", "order = 4;", 'method = "diffusive";', 'splitting = "none";',
           'splitting = "corrected";', 'splitting = "averaged";', "dissipation = 0.2;"]
FACES = 3 * ['"dirichlet"', '"neumann"'] + ['"outflow"', '{ type = "absorbing"; thickness = 1.7; }']


def random_shape(chance, dimension, op):
    def number(low, high):  # often a round one, which puts a wall on nodes
        return round(chance.uniform(low, high), chance.choice([1, 9]))

    def point(low=-0.8, high=0.8):
        return [number(low, high) for _ in range(dimension)]
    size, corner = number(0.1, 0.4) + 0.6 * (op == "add"), point(-1.1, 0.4)
    round_, square = f"center = {point()}; radius = {size};", f"min = {corner}; max = {[x + size for x in corner]};"
    shapes = [{"interval": square},
              {"circle": round_, "rectangle": square, "screen": f"from = {point()}; to = {point(-1.2, 1.2)};",
               "polygon": f"points = ({point()}, {point()}, {point(-1.3, 1.3)});"},
              {"sphere": round_, "box": square, "cylinder": f"from = {point()}; to = {point()}; radius = {size};"}]
    name, keys = chance.choice(list(shapes[dimension - 1].items()))
    wall = chance.choice(["dirichlet", "dirichlet", "neumann"])
    return f'{{ shape = "{name}"; {keys} op = "{op}"; wall = "{wall}"; }}'


def random_scenario(chance):
    axes = "xyz"[:chance.choice([1, 2, 2, 2, 2, 3])]
    faces = ""
    for x in axes:
        low, high = ['"periodic"'] * 2 if chance.random() < 0.2 else chance.choices(FACES, k=2)
        faces += f"{x}_min = {low}; {x}_max = {high}; "
    shapes = [random_shape(chance, len(axes), op) for op in chance.choice([[], ["cut"], ["add", "cut"], ["cut"] * 3])]
    band = f'{{ axis = "{chance.choice(axes)}"; from = 0; to = 0.2; spacing = 0.04; }}' * (chance.random() < 0.15)
    return f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in axes)} refine = ( {band} );
cells = {[chance.randint(9, 12) if len(axes) == 3 else chance.randint(20, 40) for _ in axes]}; }};
geometry = ( {", ".join(shapes)} ); boundary = {{ {faces} }}; scheme = {{ {chance.choice(SCHEMES)} }};
medium = {{ speed = "{chance.choice(["1", "1", "1", "1 + 0.4*sin(3*x)", f"x + 0.3*{axes[-1]} > 0.1 ? 2 : 1"])}"; }};
initial = {{ u = "sin(1e4*x*x + 3e4*{axes[-1]}^3 + 7e3*x*{axes[len(axes) // 2]})"; }}; time = {{ end = 1; }};"""


def accepted_scenario(chance):
    while True:
        scenario = random_scenario(chance)
        done = subprocess.run([PROGRAM, "check", write(scenario), "--json"], capture_output=True, text=True)
        assert done.returncode in (0, 2), done.stderr
        if done.returncode == 0 and not any("unstable" in text for text in json.loads(done.stdout)["warnings"]):
            return scenario


@pytest.mark.parametrize("seed", [*range(7), *map(extra, range(7, 40))])
def test_random_scenario(seed):
    chance = random.Random(seed)
    scenario, cfl = accepted_scenario(chance), chance.choice([0.5, 1, 2, 4])
    np.testing.assert_allclose(run(scenario, f"time.cfl={cfl}").u,
                               run(scenario, f"time.cfl={cfl}", flags=["--kernel", "reference"]).u,
                               rtol=0, atol=1e-10)
    size = sizes(long_run(scenario, cfl, steps=400))
    assert size.max() <= 4 * size[0] + 1e-9
