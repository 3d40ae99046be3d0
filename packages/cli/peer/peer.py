"""The paper's stack, for `fcsmpc bench --peers`: beam search in Python, and PyTorch on one thread.

It reads a JSON request a line, and answers each with a line of JSON.
"""
import cmath
import json
import sys
import time

import torch

torch.set_num_threads(1)


def nonzero(row, first=0):
    return [(j, k) for j, k in enumerate(row, first) if k]


def turned(features, rotation):
    """The features with their rotating signals a period on."""
    after = list(features)
    step = cmath.rect(1, rotation["angle"] * (features[rotation["feature"]] if "feature" in rotation else 1))
    for i in rotation["pairs"]:
        vector = complex(features[i], features[i + 1]) * step
        after[i : i + 2] = vector.real, vector.imag
    return after


def beam(request):
    prediction, weights = request["prediction"], request["weights"]
    n, modes = len(weights), range(len(prediction["slopes"]))
    rotation, allowed = prediction.get("rotation"), prediction.get("allowed")
    switching, delay = request.get("switchingCosts"), request.get("delayModel")
    # Only the coefficients that are not zero: for each mode and state, those of the signals and of the states.
    slopes = [[(nonzero(row[n:], n), nonzero(row[:n])) for row in rows] for rows in prediction["slopes"]]
    goals = [(i, weights[i], nonzero(row[:-1], n), row[-1]) for i, row in enumerate(prediction["targets"]) if weights[i]]
    limits = [(nonzero(limit["terms"]), *limit["interval"]) for limit in prediction["limits"]]
    successors = [
        [(mode, switching[last][mode] if switching else 0.0) for mode in modes if not allowed or allowed[last][mode]]
        for last in modes
    ]

    def dot(terms, values):
        return sum([k * values[j] for j, k in terms])

    def decide(features):
        previous = int(features[-1]) if switching or delay else 0
        if delay:
            features = [value + dot(enumerate(row), features) for value, row in zip(features, delay[previous])]
            features = turned(features, rotation) if rotation else features
        plans = [(0.0, 0.0, None, previous, features[:n])]
        for depth in range(request["horizon"]):
            if rotation or depth == 0:
                model = [[(dot(signals, features), couplings) for signals, couplings in rows] for rows in slopes]
                features = turned(features, rotation) if rotation else features
                costed = [(i, weight, constant + dot(terms, features)) for i, weight, terms, constant in goals]
            children = []
            for excess, cost, first, last, x in plans:
                for mode, total in successors[last]:
                    after = []
                    for value, (drift, couplings) in zip(x, model[mode]):
                        for j, k in couplings:
                            value += k * x[j]
                        after.append(value + drift)
                    total += cost
                    for i, weight, target in costed:
                        total += weight * (after[i] - target) ** 2
                    outside = excess
                    for terms, low, high in limits:
                        current = 0.0
                        for j, k in terms:
                            current += k * after[j]
                        if not low <= current <= high:
                            outside += max(low - current, current - high)
                    children.append((outside, total, mode if first is None else first, mode, after))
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
