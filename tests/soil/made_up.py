"""One made-up sounding, written in each format."""

DEPTH = [1.0, 1.02, 1.04, 1.06, 1.08]
QC = [2.5, 2.75, 3.125, 4.5, 6.25]
FS = [31.0, 35.0, None, 48.0, 57.0]
U2 = [12.0, 14.0, 9.0, -4.0, 7.0]
READINGS = list(zip(DEPTH, QC, FS, U2, strict=True))


def mpa(kpa, void):
    return void if kpa is None else f"{kpa / 1000:g}"


def gef(*header, between=";", end=";!", void="-9999", sign=1, readings=READINGS):
    """Its columns are not in the order of their quantities, and the rods lean by 1%."""
    lines = [
        "#GEFID= 1, 1, 0",
        "#TESTID= S1",
        "#COLUMNINFO= 1, m, sondeerlengte, 1",
        "#COLUMNINFO= 2, Mpa, wrijving, lokaal, 3",
        "#COLUMNINFO= 3, MPA, conusweerstand, 2",
        "#COLUMNINFO= 4, MPa, waterspanning, 6",
        "#COLUMNINFO= 5, m, diepte, 11",
        *(f"#COLUMNVOID= {column}, {void}" for column in (2, 3, 4, 5)),
        *([f"#COLUMNSEPARATOR= {between}"] if between.strip() else []),
        *header,
        "#MEASUREMENTVAR= 3, 0.75, -, coëfficiënt",
        "#EOH=",
    ]
    for z, qc, fs, u2 in readings:
        cells = [f"{sign * z * 1.01:.4f}", mpa(fs, void), qc or void, mpa(u2, void), sign * z]
        lines.append(between.join(map(str, cells)) + end)
    return "\r\n".join(lines).encode("latin-1")


def survey(name="CPT1", predrilled=0, readings=READINGS):
    rows = []
    for z, qc, fs, u2 in readings:
        cells = ["-999999"] * 25
        cells[0], cells[1], cells[3] = f"{z * 1.01:.4f}", str(z), str(qc)
        cells[18], cells[22] = mpa(fs, "-999999"), mpa(u2, "-999999")
        rows.append(",".join(cells))
    return f"""<CPT_O><c:broId>{name}</c:broId><conePenetrometerSurvey>
<c:dissipationTest><c:values>1,2,3,4,5;</c:values></c:dissipationTest>
<c:predrilledDepth uom="m">{predrilled}</c:predrilledDepth>
<c:coneSurfaceQuotient uom="1">0.75</c:coneSurfaceQuotient>
<c:conePenetrationTest><c:values>{";".join(rows)};</c:values></c:conePenetrationTest>
</conePenetrometerSurvey></CPT_O>"""


def bro(*surveys, doctype=""):
    body = "".join(surveys or [survey()])
    return f'<?xml version="1.0"?>\n{doctype}<r xmlns="urn:a" xmlns:c="urn:b">{body}</r>'.encode()


def ags(*pushes, units=("m", "MN/m2", "kN/m2", "kN/m2")):
    """A push is its location, its name, its area ratio and its readings."""
    pushes = pushes or [("S1", "1", 0.75, READINGS)]
    rows = [
        ["GROUP", "PROJ"],
        ["HEADING", "PROJ_ID", "PROJ_NAME"],
        ["DATA", 'a stray " quote', "and", "too many"],
        ["GROUP", "SCPG"],
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPG_CAR"],
        *(["DATA", *push[:3]] for push in pushes),
        ["GROUP", "SCPT"],
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPT_DPTH", "SCPT_RES", "SCPT_FRES", "SCPT_PWP2"],
        ["UNIT", "", "", *units],
        ["TYPE", "ID", "X", "2DP", "3DP", "3DP", "1DP"],
        *(["DATA", *push[:2], *reading] for push in pushes for reading in push[3]),
    ]
    lines = (",".join('""' if cell is None else f'"{cell}"' for cell in row) for row in rows)
    return "\r\n".join(lines).encode()


def table(heading="depth_m,qc_mpa,fs_kpa,u2_kpa", readings=READINGS):
    rows = (",".join("" if cell is None else str(cell) for cell in row) for row in readings)
    return "\n".join([heading, *rows]).encode()


LAYERS = b"""Top (m),Bottom (m),Soil,Unit weight (kN/m3),su (kPa),Friction angle (deg),N60
0,6,clay,17,20,24,3
6,14.5,sand,19.5,,33,22
14.5,30,clay,18,85,26,12
"""
