"""A vote of repaired units by Storm: its mean time to first failure, and its chance by a time.

    python benchmarks/storm_peer.py CASE.json

The file has `units`, a list of [rate, mttr], and `need` and `time`.
"""

import json
import sys
from pathlib import Path

import stormpy

if __name__ == "__main__":
    case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    units = case["units"]
    down = " + ".join(f"x{n}" for n in range(len(units)))
    lines = ["ctmc", f"formula up = {down} <= {len(units) - case['need']};", "module system"]
    lines += [f"x{n} : [0..1] init 0;" for n in range(len(units))]
    for n, (rate, mttr) in enumerate(units):
        lines.append(f"<> up & x{n} = 0 -> {rate!r} : (x{n}' = 1);")
        lines.append(f"<> up & x{n} = 1 -> {1 / mttr!r} : (x{n}' = 0);")
    file = Path(sys.argv[1]).with_suffix(".sm")
    file.write_text("\n".join([*lines, "endmodule", 'label "failed" = !up;']), encoding="utf-8")
    program = stormpy.parse_prism_program(str(file))
    asked = f'T=? [F "failed"]; P=? [F<={case["time"]} "failed"]'
    properties = stormpy.parse_properties(asked, program)
    chain = stormpy.build_model(program, properties)
    (start,) = chain.initial_states
    # Its default solver does not find the mean in eight minutes.
    settings = stormpy.Environment()
    settings.solver().set_linear_equation_solver_type(stormpy.developer.EquationSolverType.GMMXX)
    mttf, failed = (
        stormpy.model_checking(
            chain, one, only_initial_states=True, environment=settings
        ).get_value(start)
        for one in properties
    )
    print(json.dumps({"mttf": mttf, "failure_probability": failed}))
