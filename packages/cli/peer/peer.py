"""The paper's stack, for `fcsmpc bench --peers`: beam search in Python, and PyTorch on one thread.

It reads a JSON request a line, and answers each with a line of JSON.
"""
import json
import sys
import time

import torch

torch.set_num_threads(1)


def beam(request):
    rates, weights, goals = request["rates"], request["weights"], request["targets"]
    low, high = request["currentLimit"]

    def decide(features):
        *state, iref, vin, io = features
        targets = [goal["constant"] + goal["perVin"] * vin + goal["perIref"] * iref for goal in goals]
        costed = [(i, weight, targets[i]) for i, weight in enumerate(weights) if weight]
        # For each mode and state: the inputs' part of its change, and its couplings that are not zero.
        model = [
            [(row[-2] * vin + row[-1] * io, [(j, k) for j, k in enumerate(row[:-2]) if k]) for row in rows]
            for rows in rates
        ]
        plans = [(0.0, 0.0, None, state)]
        for _ in range(request["horizon"]):
            children = []
            for excess, cost, first, x in plans:
                for mode, rows in enumerate(model):
                    after = []
                    for value, (drift, couplings) in zip(x, rows):
                        for j, k in couplings:
                            value += k * x[j]
                        after.append(value + drift)
                    total = cost
                    for i, weight, target in costed:
                        total += weight * (after[i] - target) ** 2
                    outside = max(0.0, low - after[0], after[0] - high)
                    children.append((excess + outside, total, mode if first is None else first, after))
            children.sort()
            plans = children[: request["beamWidth"]]
        return plans[0][2]

    return decide, request["rows"]


def network(layers):
    modules = []
    for layer in layers:
        units = len(layer["biases"])
        linear = torch.nn.Linear(len(layer["weights"]) // units, units)
        linear.weight.data = torch.tensor(layer["weights"], dtype=torch.float32).reshape(-1, units).T.contiguous()
        linear.bias.data = torch.tensor(layer["biases"], dtype=torch.float32)
        modules += [linear, torch.nn.ReLU()]
    return torch.nn.Sequential(*modules[:-1])


def inference(request):
    model = network(request["layers"]).eval().requires_grad_(False)
    return lambda features: int(model(torch.tensor(features, dtype=torch.float32)).argmax()), request["rows"]


def training(request):
    model = network(request["layers"])
    adam = torch.optim.Adam(model.parameters(), lr=1e-4)
    loss_of = torch.nn.CrossEntropyLoss(weight=torch.ones(model[-1].out_features))
    inputs = torch.tensor(request["rows"], dtype=torch.float32)
    labels = torch.tensor(request["labels"])

    def step(_):
        adam.zero_grad()
        loss = loss_of(model(inputs), labels)
        loss.backward()
        adam.step()
        return loss.item()

    return step, [None]


def measure(task, milliseconds):
    work, cases, done = task["work"], task["cases"], task["done"]
    count, start = 0, time.perf_counter_ns()
    while time.perf_counter_ns() - start < milliseconds * 1e6:
        work(cases[(done + count) % len(cases)])
        count += 1
    task["done"] += count
    return (time.perf_counter_ns() - start) / count


tasks = []
for line in sys.stdin:
    request = json.loads(line)
    if request["kind"] == "time":
        answer = measure(tasks[request["task"]], request["milliseconds"])
    else:
        work, cases = {"beam": beam, "inference": inference, "training": training}[request["kind"]](request)
        tasks.append({"work": work, "cases": cases, "done": 0})
        answer = {"task": len(tasks) - 1, "results": [work(case) for case in cases[:200]]}
    print(json.dumps(answer), flush=True)
