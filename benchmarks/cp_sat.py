"""CP-SAT on an integer program that arrives as JSON. It prints the best cost."""

import json
import sys

from ortools.sat.python import cp_model

rows, bounds, equal, upper, costs, seconds, seed = json.load(sys.stdin)
model = cp_model.CpModel()
x = [model.new_int_var(0, most, "") for most in upper]
for (columns, values), bound, exact in zip(rows, bounds, equal, strict=True):
    total = cp_model.LinearExpr.weighted_sum([x[k] for k in columns], values)
    model.add(total == bound if exact else total <= bound)
model.minimize(cp_model.LinearExpr.weighted_sum(x, list(map(int, costs))))
solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
print(json.dumps(round(solver.objective_value) if found else None))
