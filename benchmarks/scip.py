"""Solve with SCIP the integer program that peers.py sends as JSON, and print the best solution."""

import json
import sys

from pyscipopt import Model, quicksum

task = json.load(sys.stdin)
model = Model()
model.hideOutput()
x = [
    model.addVar(vtype="I", ub=most, obj=cost)
    for most, cost in zip(task["upper"], task["cost"], strict=True)
]
for row, rhs, is_equation in zip(task["rows"], task["rhs"], task["equal"], strict=True):
    total = quicksum(value * x[k] for k, value in zip(row["columns"], row["values"], strict=True))
    model.addCons(total == rhs if is_equation else total <= rhs)

model.setParam("limits/time", task["seconds"])
model.setParam("randomization/randomseedshift", task["seed"])
model.optimize()
print(json.dumps([round(model.getVal(variable)) for variable in x] if model.getNSols() else None))
