// A file's preview as a grid, in which roles, units and rows can be corrected.

import { h, scroller, select } from "./dom.js";
import { labelOf } from "./words.js";

const UNITS = [
  "kN",
  "MN",
  "N",
  "kip",
  "tf",
  "kPa",
  "MPa",
  "ksf",
  "psi",
  "bar",
  "m",
  "cm",
  "mm",
  "0.01 mm",
  "ft",
  "in",
  "microstrain",
  "kN/m³",
  "pcf",
];

function columnHead(column, roles, isAsked, correct) {
  const { letter, role, unit } = column;
  const choices = Object.entries(roles).map(([name, { label }]) => [name, label]);
  const unused = ["", role === "label" ? "A label" : "Not used"];
  const isKnown = !role || role === "label" || role in roles;
  const roleChoice = select([isKnown ? unused : [role, labelOf(role)], ...choices], role, {
    "aria-label": `Role of column ${letter}`,
    "data-key": `role-${letter}`,
    onchange: () => correct.role(column, roleChoice.value),
  });
  const units = [...new Set([unit ?? "", ...UNITS])].map((name) => [name, name || "No unit"]);
  const unitChoice = select(units, unit, {
    "aria-label": `Unit of column ${letter}`,
    "data-key": `unit-${letter}`,
    onchange: () => correct.unit(column, unitChoice.value),
  });
  const isUsed = role && role !== "label";
  const hasUnit = unit || isAsked || (role in roles && !roles[role].isText);
  const kind = isAsked ? ".asked" : isUsed ? ".used" : "";
  return h(`th${kind}`, { scope: "col" }, letter, roleChoice, hasUnit && unitChoice);
}

/** The rows' boxes are one stop for the Tab key, and the arrow keys move among them. */
function moveAmongRows(event) {
  const row = event.target.closest("tr");
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("input").focus();
}

export function grid(preview, roles, correct) {
  const asked = preview.questions.map(({ column }) => column);
  const heads = preview.columns.map((column) =>
    columnHead(column, roles, asked.includes(column.letter), correct),
  );
  const lines = preview.rows.map(({ number, use, cells }, index) => {
    const box = h("input", {
      type: "checkbox",
      checked: use === "data",
      tabindex: index ? -1 : 0,
      "aria-label": `Use row ${number}`,
      "data-key": `row-${number}`,
      onchange: () => correct.row(number, box.checked),
    });
    const kind = { data: "data", heading: "head" }[use] ?? "out";
    const texts = preview.columns.map(({ role }, at) =>
      h(role && role !== "label" ? "td.used" : "td", {}, cells[at]),
    );
    return h(
      `tr.${kind}`,
      {},
      h("th", { scope: "row" }, h("label", {}, box, `${number}`, use !== "data" && ` · ${use}`)),
      texts,
    );
  });
  const head = h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Row"), heads));
  return scroller(
    "The file's cells",
    h("table", {}, head, h("tbody", { onkeydown: moveAmongRows }, lines)),
    ".sheet",
  );
}
