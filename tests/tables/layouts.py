"""One true table, written in a random mix of the layouts that engineers keep."""

import random
from statistics import fmean, stdev

from tests.tables import writing

LOADS = [0, 300, 600, 900, 1200, 1500, 1800, 2000]
SETTLEMENTS = [0, 0.9, 2.1, 3.9, 6.6, 11.2, 20.5, 36]
KIP, TONNE = 4.4482216152605, 9.80665
FORCES = {
    "kN": 1,
    "кН": 1,
    "千牛": 1,
    "MN": 1e3,
    "kips": KIP,
    "MT": TONNE,
    "тс": TONNE,
    "10 t": 10 * TONNE,
}
FORCES |= {"'000 kN": 1e3, "1e3 kN": 1e3, "thousand lbf": KIP, "kp": TONNE / 1000}
LENGTHS = {"mm": 1, "мм": 1, "毫米": 1, "in": 25.4, "µm": 1e-3, "×0.01 mm": 0.01, "1/100 mm": 0.01}
LENGTHS |= {"hundredths of mm": 0.01, "div. of 0.01 mm": 0.01, "10⁻² mm": 0.01, "mm × 100": 0.01}


class Writer(random.Random):
    def sometimes(self, chance=0.25):
        return self.random() < chance

    def file(self, columns, body, numeric):
        """`columns` are (name, unit). `numeric` is how many of the last ones hold numbers."""
        names, units = zip(*columns, strict=True)
        joined = self.choice(["{} ({})", "{} [{}]", "{}, {}"])
        head = self.choice(
            [
                [[joined.format(*column) if column[1] else column[0] for column in columns]],
                [list(names), list(units)],
                [
                    list(names),
                    ["Symbol:"] + [f"x{n}y" for n in range(1, len(names))],
                    ["Unit:", *units[1:]],
                ],
                [list(names), list(units), [""] * (len(names) - numeric) + ["Smp"] * numeric],
            ]
        )
        if self.sometimes():
            head.append(list(range(1, len(columns) + 1)))
        if self.sometimes(0.15):
            at = self.randrange(2, len(body))
            body = [*body[:at], [], *head, *body[at:]]
        title = self.choice(
            [[], [["Quay 7, static tests"], []], [["Job", "Q7"], ["Diameter (m)", 0.3]]]
        )
        notes = self.choice([[], [[], ["Note: read at 20 °C, by level"]]])
        rows = [
            [round(c, 7) if isinstance(c, float) else c for c in row]
            for row in title + head + body + notes
        ]
        if self.sometimes(0.04):
            return writing.xlsx(Sheet=rows)
        delimiter = self.choice(",;\t")
        if delimiter != "," and self.sometimes(0.5):
            rows = [
                [str(c).replace(".", ",") if isinstance(c, float) else c for c in row]
                for row in rows
            ]
        return writing.text(rows, delimiter, self.choice(["utf-8", "utf-16"]))


def curve(seed):
    """A file whose loading envelope is LOADS against SETTLEMENTS."""
    r = Writer(seed)
    readings, once = [], r.sometimes()
    for load, settlement in zip(LOADS, SETTLEMENTS, strict=True):
        shares = (0.7, 0.9, 1) if once and load else (1,)
        readings += [
            (load if at == 0 else None, share * settlement) for at, share in enumerate(shares)
        ]
    if r.sometimes():
        readings += [(1000, 33.2), (0, 28.9)]
    (force, per_force), (length, per_length) = (
        r.choice([*FORCES.items()]),
        r.choice([*LENGTHS.items()]),
    )
    moved = [settlement / per_length for _, settlement in readings]
    word = r.choice(
        ["Settlement", "Pile head", "Осадка", "沉降", "Setzung", "Cumulative", "Nedsjunkning"]
    )
    movements = {word: moved}
    if r.sometimes():
        dial = r.choice(["Dial", "LVDT", "Messuhr", "Kello"])
        dials = {
            f"{dial} {n}": [share * w for w in moved]
            for n, share in enumerate((0.85, 1.05, 1.1), 1)
        }
        movements = dials | movements if r.sometimes(0.5) else dials
    if r.sometimes():
        steps = [b - a for a, b in zip([0, *moved], moved, strict=False)]
        movements[r.choice(["Movement", "Displacement", "Step"])] = steps
    if r.sometimes():
        movements[r.choice(["Toe movement", "Reaction pile deflection", "Spets displacement"])] = [
            0.6 * w for w in moved
        ]
    order = r.sample(list(movements), len(movements))
    columns = [("Time", ""), (r.choice(["Load", "Нагрузка", "荷载", "Kuorma"]), force)] + [
        (name, length) for name in order
    ]
    body = [
        [
            f"{8 + at // 4}:{15 * (at % 4):02}",
            "" if load is None else load / per_force,
            *(movements[n][at] for n in order),
        ]
        for at, (load, _) in enumerate(readings)
    ]
    if r.sometimes():
        body.insert(
            -1, ["", *body[-2][1:2], *[r.choice([-9999, -99999, "#N/A", 9999999])] * len(order)]
        )
    if r.sometimes():
        body.insert(r.randrange(1, len(body)), ["", r.choice(["Cycle 1", "Loading", "Нагружение"])])
    if r.sometimes(0.1):
        other = [
            [row[0], row[1], *(w / 2 if isinstance(w, float) else w for w in row[2:])]
            for row in body
        ]
        body = other + body
        if r.sometimes(0.5):
            columns[0] = (r.choice(["Test", "Paalu", "Ref"]), "")
            body = [[f"TP{1 + 2 * at // len(body)}", *row[1:]] for at, row in enumerate(body)]
    return r.file(columns, body, len(columns) - 1)


def dataset(seed):
    """A file, its biases, and which of its tests were stopped."""
    r = Writer(seed)
    tests = [
        (p := r.randrange(900, 5000), round(p * r.lognormvariate(0.1, 0.3)))
        for _ in range(r.randrange(6, 16))
    ]
    (of_m, per_m), (of_p, per_p) = r.choices([*FORCES.items()], k=2)
    names = r.choice(
        [
            [f"P{n}" for n in range(16)],
            r.choices(["SD", "IA", "MN", "Max"], k=16),
            [*"ABCDEFGHIJKLMNOP"],
        ]
    )
    body = [[name, m / per_m, p / per_p] for name, (p, m) in zip(names, tests, strict=False)]
    words = r.choice(
        [("Measured", "Predicted"), ("Опыт", "Расчёт"), ("实测值", "计算值"), ("Qm", "Qp")]
    )
    columns, stopped = [("Pile", ""), (words[0], of_m), (words[1], of_p)], [False] * len(tests)
    summaries = []
    if r.sometimes(0.5):
        for labels, statistic in (
            (["Mean", "Average (all)", "Gemiddelde", "Keskiarvo", ""], fmean),
            (["SD", "Std. deviation", "Hajonta"], stdev),
        )[: r.choice([1, 2])]:
            summaries.append(
                [
                    r.choice(labels),
                    *(float(f"{statistic(row[c] for row in body):.5g}") for c in (1, 2)),
                ]
            )
    if r.sometimes():
        stopped[1] = stopped[4] = True
        heading, no, yes = r.choice(
            [
                ("Failure", "Plunging", "Not reached"),
                ("Bruch", "ja", "nein"),
                ("Result", "failed", "proof"),
            ]
        )
        columns.insert(1, (heading, ""))
        body = [
            [row[0], yes if mark else no, *row[1:]] for row, mark in zip(body, stopped, strict=True)
        ]
        summaries = [[row[0], "", *row[1:]] for row in summaries]
    body += summaries
    if r.sometimes(0.15):
        gap = [""] * (len(columns) - 3)
        body += [
            [],
            ["Settlements"],
            ["Pile", *gap, "Measured (mm)", "Predicted (mm)"],
            ["P1", *gap, 3.1, 6.2],
        ]
    return r.file(columns, body, 2), [m / p for p, m in tests], stopped
