"""Solve with CP-SAT the integer program that peers.py sends as JSON, and print the best solution."""

import json
import sys

from ortools.sat.python import cp_model

task = json.load(sys.stdin)
model = cp_model.CpModel()
x = [model.new_int_var(0, most, "") for most in task["upper"]]
for row, rhs, is_equation in zip(task["rows"], task["rhs"], task["equal"], strict=True):
    total = cp_model.LinearExpr.weighted_sum([x[k] for k in row["columns"]], row["values"])
    model.add(total == rhs if is_equation else total <= rhs)
model.minimize(cp_model.LinearExpr.weighted_sum(x, list(map(int, task["cost"]))))

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = task["seconds"]
solver.parameters.random_seed = task["seed"]
found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
print(json.dumps([solver.value(variable) for variable in x] if found else None))
