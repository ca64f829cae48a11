"""Seeded random geometries that are hard on cut cells."""
import subprocess

from harness import PROGRAM, write


def random_shape(chance, dimension, op):
    def number(low, high):  # often on a node or a cell's border, or a hair from one
        return round(chance.uniform(low, high) * 16) / 16 + chance.choice(
            [0, 1e-9, -1e-6, 1e-3, chance.random() / 16,
             chance.random() / 16])

    def point(low=-0.8, high=0.8):
        return [number(low, high) for _ in range(dimension)]
    size, thin = number(0.15, 0.4) + 0.6 * (op == "add"), 10 ** chance.uniform(-5, -1)
    start, end, corner = point(), point(-1.2, 1.2), point(-1.1, 0.2)
    plate = [x + (thin if op == "cut" and a == chance.randrange(dimension) else 2 * size) for a, x in enumerate(corner)]
    radius = "sqrt(" + " + ".join(f"({x} - {c})^2" for x, c in zip("xyz", start)) + ")"
    shapes = {"circle" if dimension == 2 else "sphere": f"center = {start}; radius = {size};",
              "rectangle" if dimension == 2 else "box": f"min = {corner}; max = {plate};",
              "level_set": f'value = "abs({radius} - {size}) - {max(thin, 0.01) if op == "cut" else size}";'}
    if dimension == 3:
        flat = [x + thin * (y - x) for x, y in zip(start, end)]
        shapes[
            "cylinder"] = f"from = {start}; to = {chance.choice([end, flat]) if op == 'cut' else end}; radius = {size};"
    elif op == "cut":
        shapes["screen"] = f"from = {start}; to = {end};"
        shapes["polygon"] = f"points = ({start}, {end}, {[end[0] + thin, end[1] - thin]});"
    name, keys = chance.choice(list(shapes.items()))
    return f'{{ shape = "{name}"; {keys} op = "{op}"; wall = "{chance.choice(["dirichlet", "neumann", "neumann"])}"; }}'


def random_geometry(chance):
    """A closed scenario for the local method that it accepts, with rough data, and a CFL number."""
    while True:
        axes = "xyz"[:chance.choice([2, 2, 3])]
        faces = ""
        for x in axes:
            low, high = ["periodic"] * 2 if chance.random() < 0.25 else chance.choices(["dirichlet", "neumann"], k=2)
            faces += f'{x}_min = "{low}"; {x}_max = "{high}"; '
        shapes = [
            random_shape(chance, len(axes), op)
            for op in chance.choice([["cut"] * 2, ["add", "cut", "cut"], ["cut"] * 4])
        ]
        band = f'{{ axis = "{chance.choice(axes)}"; from = 0; to = 0.1; spacing = 0.04; }}' * (chance.random() < 0.15)
        scenario = f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in axes)} refine = ( {band} );
cells = {[chance.choice([8, 11, 12] if len(axes) == 3 else [16, 23, 32]) for _ in axes]}; }};
geometry = ( {", ".join(shapes)} ); boundary = {{ {faces} }};
scheme = {{ method = "local"; order = {chance.choice([2, 4, 4])}; stencil = {chance.randrange(2, 14, 2)}; }};
medium = {{ speed = "{chance.choice(["1", "1 + 0.4*sin(3*x)", f"x + 0.3*{axes[-1]} > 0.1 ? 4 : 1"])}"; }};
initial = {{ u = "sin(1e4*x*x + 3e4*{axes[-1]}^3 + 7e3*x*y)"; }}; time = {{ end = 1; }};"""
        done = subprocess.run([PROGRAM, "check", write(scenario)], capture_output=True, text=True)
        assert done.returncode in (0, 2), done.stderr
        if done.returncode == 0:
            return scenario, 10 ** chance.uniform(-1, 2)
