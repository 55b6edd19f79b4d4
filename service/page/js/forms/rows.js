// A list of objects as a small table. Cells can be pasted into it from a spreadsheet.

import { button, fill, h, scroller } from "../dom.js";

/** Each of `columns` has a `key`, a `label` and a function that makes its `control`. */
export function rows(columns, addText = "Add a row") {
  const body = h("tbody");
  const head = h(
    "tr",
    {},
    columns.map(({ label }) => h("th", { scope: "col" }, label)),
    h("td"),
  );
  const grid = scroller("Entries", h("table.entries", {}, h("thead", {}, head), body));
  const addButton = button(addText, () => add({})[0].input.focus(), ".quiet");
  const input = h("div", {}, grid, addButton);
  let lines = [];
  let filled = [];

  const changed = () => input.dispatchEvent(new Event("input", { bubbles: true }));

  function add(values) {
    const cells = columns.map(({ key, label, control }, at) => {
      const cell = control();
      cell.write(values[key]);
      cell.input.setAttribute("aria-label", label);
      cell.input.addEventListener("paste", (event) => paste(event, lines.indexOf(cells), at));
      return cell;
    });
    const remove = () => {
      lines = lines.filter((line) => line !== cells);
      row.remove();
      grid.hidden = lines.length === 0;
      addButton.focus();
      changed();
    };
    const cross = h(
      "button.quiet",
      { type: "button", onclick: remove, "aria-label": "Remove this row" },
      "✕",
    );
    const row = h(
      "tr",
      {},
      cells.map((cell) => h("td", {}, cell.input)),
      h("td", {}, cross),
    );
    lines.push(cells);
    body.append(row);
    grid.hidden = false;
    return cells;
  }

  function paste(event, firstRow, firstColumn) {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    for (const [down, line] of text.split(/\r?\n/).entries()) {
      const cells = (lines[firstRow + down] ?? add({})).slice(firstColumn);
      for (const [across, value] of line.split("\t").slice(0, cells.length).entries()) {
        const isChoice = cells[across].input.tagName === "SELECT";
        cells[across].write(
          (isChoice ? value.trim().toLowerCase().replaceAll(" ", "_") : value) || undefined,
        );
      }
    }
    changed();
  }

  function readLine(cells, number) {
    const values = {};
    for (const [at, { key, label }] of columns.entries()) {
      try {
        const value = cells[at].read();
        if (value !== undefined) values[key] = value;
      } catch (error) {
        throw new Error(`Row ${number}, ${label}: ${error.message}`);
      }
    }
    return values;
  }

  grid.hidden = true;
  return {
    isGroup: true,
    input,
    read() {
      const all = lines.map((cells, at) => readLine(cells, at + 1));
      filled = [...all.keys()].filter((at) => Object.keys(all[at]).length);
      return filled.length ? filled.map((at) => all[at]) : undefined;
    },
    write(list) {
      lines = [];
      fill(body);
      grid.hidden = true;
      for (const values of list ?? []) add(values);
    },
    /** The cell that the rest of a fault's pointer names, and its name. */
    locate([index, key]) {
      const at = columns.findIndex((column) => column.key === key);
      const line = filled[index];
      if (line === undefined) return {};
      return {
        input: lines[line]?.[at]?.input,
        place: `Row ${line + 1}${at < 0 ? "" : `, ${columns[at].label}`}: `,
      };
    },
  };
}
