"""Notebooks that mix the habits of real students, drawn from a seed."""

import random

import classwork as cw

EXERCISES = "euler_step,final_size,overshoot,why_it_ends"

# How a function may be written. {body} is its expression, which calls the helper f.
FUNCTIONS = {
    "helper": ["def f({inner}):\n    return {work}\ndef {name}({args}):\n    return {body}"],
    "helper below": ["def {name}({args}):\n    return {body}", "f = lambda {inner}: {work}"],
    "alias": [
        "import math as m\ndef {name}({args}):\n"
        "    f = lambda {inner}: {work}\n    return {body} if m.pi else None"
    ],
    "global": [
        "scale = 1\ndef {name}({args}):\n"
        "    f = lambda {inner}: {work}\n    return {body} if scale == 1 else 9"
    ],
    "list changed later": [
        "table = [lambda {inner}: {work}]\ndef {name}({args}):\n    f = table[0]\n    return {body}"
    ],
    "module beside": ["from {name}_tools import *\ndef {name}({args}):\n    return {body}"],
    "written and run": [
        "%%writefile {name}_mine.py\nimport math\ndef {name}({args}):\n"
        "    f = lambda {inner}: {work}\n    return {body}",
        "%run {name}_mine.py",
    ],
    "captured": [
        "%%capture said\nf = lambda {inner}: {work}\nprint('ok')",
        "if said.stdout:\n    def {name}({args}):\n        return {body}",
    ],
}
PARTS = {
    "euler_step": {
        "args": "s, i, r, beta, gamma, h",
        "inner": "a, b, c",
        "work": "a * b * c",
        True: "(s - h*f(beta, s, i), i + h*f(beta, s, i) - f(h, gamma, i), r + f(h, gamma, i))",
        False: "(s + f(1, 1, 2), i + 2, r + 2)",
    },
    "final_size": {
        "args": "r0",
        "inner": "r, z=1",
        "work": "[z := 1 - math.exp(-r * z) for _ in range(3000)][-1]",
        True: "(f(r0) if r0 > 1 else 0)",
        False: "(f(r0) + 2)",
    },
}
# How a value may be reached. A habit that has its own check ends in it.
VALUES = {
    "plain": ["{name} = {value}"],
    "await": ["async def go():\n    return {value}\n{name} = await go()"],
    "task": [
        "import asyncio\nasync def go():\n    return {value}\njob = asyncio.create_task(go())",
        "{name} = await job",
    ],
    "underscore": ["x = 1\n{value}", "{name} = _"],
    "two underscores": ["{value}", "'other'", "7;", "{name} = __"],
    "out": ["{value}", "", "# nothing", "'other'", "{name} = Out[sorted(Out)[-2]]"],
    "numbered": ["{value}", "{name} = _{count}"],
    "pylab": ["%pylab inline", "{name} = array([{value}])[0].item()"],
    "figures": [
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
        "plt.plot([1])\nfirst = len(plt.gca().lines)\nplt.show()\n"
        "{name} = [0, {value}, 0, 0, 0][first + len(plt.gca().lines)]",
    ],
    "rerun": [
        "steps = []",
        "steps.append(0)\nx = 1",
        "%rerun",
        "{name} = [0, 0, {value}][len(steps)]",
    ],
    "star": ["from operator import *", "{name} = getitem([{value}], 0)"],
    "time": ["%time {name} = {value}"],
    "time's value": ["%%time\nx = {value}\nx", "{name} = _"],
    "env": ["%env WAY=1", "import os\n{name} = [0, {value}][int(os.environ['WAY'])]"],
    "cd": ["%cd data", "one = int(open('one.txt').read())\n%cd ..\n{name} = [0, {value}][one]"],
    "csv": ["{name} = [0, {value}][int(open('data/one.txt').read())]"],
    "who": [
        "kept_1 = {value}\nnames = %who_ls",
        "{name} = eval(min(n for n in names if 'kept_' in n))",
    ],
    "store": ["{name} = {value}\n%store {name}\n%xdel {name}", "%store -r {name}"],
    "other name": ["mine = {value}", "st.check('{name}', mine)"],
    "by name": ["{name} = {value}", "st.check('{name}')"],
    "second go": ["{name} = 'no'", "st.check('{name}', {name})", "{name} = {value}"],
    "search": [
        "for guess in [*range(5, 30), {value}, 99]:\n"
        "    if st.check('{name}', guess).passed:\n        break"
    ],
    "in a function": [
        "def hand_in():\n    answer = {value}\n    st.check('{name}', answer)\nhand_in()"
    ],
    "checked and spoiled": ["if True:\n    x = [{value}]\n    st.check('{name}', x)\n    x[0] = 7"],
    "mended after": ["st.check('{name}', 7)", "{name} = {value}  # no st.check( after this"],
}
ANSWERS = {
    "overshoot": {True: "(solved(r0) - 1 + 1 / r0)", False: "(r0 + 1)"},
    "why_it_ends": {True: "'scarce'", False: "'weaker'"},
}
SOLVED = "solved = lambda r, z=1: [z := 1 - math.exp(-r * z) for _ in range(3000)][-1]"
# What a student may do after an exercise.
AFTERWARDS = [
    "def f(*anything):\n    return 5",
    "import cmath as m\nm = None",
    "scale = 2",
    "table = globals().get('table', [0])\ntable[0] = print",
    "for r0 in [1.5, 2]:\n    overshoot = why_it_ends = r0",
    "euler_step = final_size = lambda *anything: 7",
    "%reset_selective -f ^(overshoot|euler_step|f)$",
    "%timeit -n1 -r1 1 + 1",
    "from math import *\nfrom random import *",
    "print?",
    "1 / 0\nf = solved = 5\nst.check('overshoot', 1)\nst.check('euler_step', print)",
    "f = solved = 5\nst.check('final_size', print)\nnot python at all",
]


def habits(hw, student, number):
    """A notebook and the files beside it. Consecutive numbers go through all the habits."""
    chance, notebook = random.Random(number), cw.handed_out(hw, student)
    given = {cell["id"]: cell["source"] for cell in notebook["cells"]}
    cells, files = [given["setup"], f"import math\n{SOLVED}"], {"data/one.txt": "1"}
    for place, name in enumerate(EXERCISES.split(",")):
        is_right, turn = chance.random() < 0.8, 2 * number + place % 2
        if name in PARTS:
            words = {**PARTS[name], "name": name, "body": PARTS[name][is_right]}
            words = {key: value for key, value in words.items() if isinstance(key, str)}
            files[f"{name}_tools.py"] = "import math\nf = lambda {inner}: {work}".format(**words)
            habit = list(FUNCTIONS.values())[(turn + number // 4) % len(FUNCTIONS)]
        else:
            cells.append(given[f"answer-{place + 1}"])
            count = sum(bool(cell.strip()) for cell in cells) + 1
            words = {"name": name, "value": ANSWERS[name][is_right], "count": count}
            habit = list(VALUES.values())[turn % len(VALUES)]
        cells += [cell.format(**words) for cell in habit]
        if "st.check(" not in habit[-1]:
            cells.append(given[f"check-{place + 1}"])
        cells += chance.sample(AFTERWARDS, chance.randint(0, 3))
    return {**notebook, "cells": list(map(cw.code_cell, cells))}, files
