// Stored calibrations, datasets and soundings: their lists, and each by its own address.

import { askForName } from "../actions.js";
import { calculations, call, json } from "../api.js";
import { ask, button, card, fill, h, heading, table } from "../dom.js";
import { Result } from "../result.js";
import { count, when } from "../words.js";
import { againAddress } from "./again.js";

const FIRST_ROWS = 200;
const link = (text, href, kind = "") => h(`a${kind}`, { href }, text);
const nameOf = ({ name }) => name ?? "Unnamed";

function manage(kind, record, renamed, deleted, style = "") {
  const path = `${kind}/${record.id}`;
  const rename = async () => {
    if (await askForName("Rename", record.name, (name) => call(path, { method: "PATCH", json: { name } })))
      renamed();
  };
  const remove = async () => {
    const after = kind === "calibrations" ? "" : " Results that used it stay whole.";
    const text = h(
      "p",
      {},
      `“${nameOf(record)}” will be gone for good, for everyone who uses this service.${after}`,
    );
    if (await ask("Delete it?", text, "Delete", () => call(path, { method: "DELETE" }))) {
      dispatchEvent(new CustomEvent("deleted", { detail: record.id }));
      deleted();
    }
  };
  return [button("Rename", rename, style), button("Delete", remove, `${style}.danger`)];
}

/** The buttons of a record's own page. */
const manageAlone = (kind, record, reload) =>
  manage(kind, record, reload, () => location.replace("#/stored"));

async function list(kind, title, empty, columns, reload) {
  const place = h("div");
  const records = [];
  const row = (record) => [
    link(nameOf(record), `#/${kind}/${record.id}`),
    ...Object.values(columns).map((cell) => cell(record)),
    when(record.created_at),
    h("div.buttons", {}, manage(kind, record, reload, reload, ".quiet")),
  ];
  async function more(before) {
    const page = await json(kind, { query: { limit: 20, before } });
    records.push(...page.items);
    const next = page.next && new URLSearchParams(page.next.split("?")[1]).get("before");
    const headings = ["Name", ...Object.keys(columns), "Stored", h("span.unseen", {}, "Actions")];
    const shown = records.length ? table(title, headings, records.map(row)) : h("p.hint", {}, empty);
    fill(place, shown, next && button("Show older ones", () => more(next), ".quiet"));
  }
  await more();
  return card(title, place);
}

export async function storedList({ reload }) {
  const known = await calculations();
  const ofResults = {
    Calculation: ({ calculation }) => known[calculation]?.title ?? calculation,
    Status: ({ status, progress }) =>
      status === "running" ? `running, ${Math.floor(100 * progress)}%` : status,
  };
  const lists = await Promise.all([
    list(
      "calibrations",
      "Results",
      "None yet. Saving a result, or taking its report, stores it here.",
      ofResults,
      reload,
    ),
    list(
      "datasets",
      "Load tests",
      ["None yet. A file that you ", link("calibrate", "#/calibrate"), " is stored here."],
      {},
      reload,
    ),
    list(
      "soundings",
      "Soundings",
      ["None yet. One that you ", link("design a pile", "#/design"), " on is stored here."],
      {},
      reload,
    ),
  ]);
  return [heading("Stored", "Everyone who uses this service sees the same things."), lists];
}

export async function storedCalibration({ rest: id, left, reload }) {
  const [record, known] = await Promise.all([json(`calibrations/${id}`), calculations()]);
  const title = known[record.calculation]?.title ?? record.calculation;
  const result = new Result(left);
  const again = link("Run again with changes", againAddress(record), ".button");
  result.follow(id);
  const lead = `${record.name ? `${title}. ` : ""}Stored ${when(record.created_at)}.`;
  return [
    heading(record.name ?? title, lead, again, manageAlone("calibrations", record, reload)),
    result.element,
  ];
}

function contentCard(title, columns, warnings) {
  const total = Object.values(columns)[0].length;
  const text = (value) => (typeof value === "number" ? `${Number(value.toPrecision(5))}` : (value ?? "–"));
  const rows = Array.from({ length: Math.min(total, FIRST_ROWS) }, (_, at) =>
    Object.values(columns).map((values) => text(values[at])),
  );
  return card(
    title,
    warnings.map(({ message }) => h("p.hint", {}, message)),
    table(title, Object.keys(columns), rows),
    total > FIRST_ROWS && h("p.hint", {}, `These are the first ${FIRST_ROWS}.`),
  );
}

export async function storedDataset({ rest: id, reload }) {
  const record = await json(`datasets/${id}`);
  const { rows, labels, equations, origin } = record.content;
  const columns = { Test: rows, ...labels };
  for (const [name, { measured, predicted }] of Object.entries(equations)) {
    columns[`Bias by ${name}`] = measured.map((value, at) =>
      value && predicted[at] ? (value / predicted[at]).toFixed(2) : null,
    );
  }
  const use = link("Calibrate these tests", `#/calibrate?dataset=${id}`, ".button.primary");
  return [
    heading(
      nameOf(record),
      `Load tests, stored ${when(record.created_at)}.`,
      use,
      manageAlone("datasets", record, reload),
    ),
    contentCard(count(rows.length, "test"), columns, origin?.warnings ?? []),
  ];
}

export async function storedSounding({ rest: id, reload }) {
  const record = await json(`soundings/${id}`);
  const { depth_m: depths, qc_mpa: cone, fs_kpa: sleeve = [], u2_kpa: water = [] } = record.cpt;
  const columns = {
    "Depth (m)": depths,
    "Cone resistance (MPa)": cone,
    "Sleeve friction (kPa)": sleeve,
    "Pore pressure (kPa)": water,
  };
  const use = link("Design a pile on it", `#/design?sounding=${id}`, ".button.primary");
  return [
    heading(
      nameOf(record),
      `A sounding, stored ${when(record.created_at)}.`,
      use,
      manageAlone("soundings", record, reload),
    ),
    contentCard(`${count(depths.length, "reading")}, to ${depths.at(-1)} m`, columns, record.warnings),
  ];
}
