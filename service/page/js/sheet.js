// Taking a file: it is shown as it would be read, until no question is open.

import { call, json, upload } from "./api.js";
import { Corrections } from "./corrections.js";
import { failure, fill, h, select } from "./dom.js";
import { grid } from "./grid.js";
import { answerText, question, withoutCure } from "./questions.js";
import { count, labelOf } from "./words.js";

const CRITERIA = [
  ["davisson", "Davisson"],
  ["asce_20_96", "ASCE 20-96"],
  ["settlement_limit", "A tenth of the width"],
  ["chin", "Chin"],
];

export class Sheet {
  /** The file and its parameters, once it can be read. */
  table = null;
  file = null;
  preview = null;
  #corrections = new Corrections();
  #latest = 0;
  #name = h("b");
  #status = h("span", { role: "status" });
  #body = h("div");
  #isOpen = true;

  /**
   * `purpose` gives the route that will read the file, and the roles that its columns can take.
   * `onchange` is called whenever `table` changes. `isField` tells the questions that a form settles.
   */
  constructor({ purpose, hint, onchange, isField = () => false, isOpen = true }) {
    Object.assign(this, { purpose, onchange, isField });
    this.#isOpen = isOpen;
    const input = h("input.unseen", { type: "file" });
    input.addEventListener("change", async () => {
      await this.open(input.files[0]);
      input.value = "";
    });
    this.chooser = h("span", {}, "Choose a file");
    this.#status.textContent = "or drop it here";
    this.drop = h(
      "div.drop",
      {},
      h("label.button", {}, this.chooser, input),
      this.#name,
      this.#status,
      h("p.hint", {}, hint),
    );
    const hover = (event) => {
      event.preventDefault();
      this.drop.classList.toggle("over", event.type === "dragover");
    };
    const ondrop = (event) => {
      hover(event);
      this.open(event.dataTransfer.files[0]);
    };
    this.element = h("div", { ondragover: hover, ondragleave: hover, ondrop }, this.drop, this.#body);
    // Its own controls are not part of any form around it.
    this.element.addEventListener("input", (event) => event.stopPropagation());
  }

  async open(file) {
    if (!file) return;
    // A copy, since a browser will not send a file again once it has been edited.
    this.file = new File([await file.arrayBuffer()], file.name);
    this.#corrections = new Corrections();
    this.#name.textContent = file.name;
    this.chooser.textContent = "Choose another file";
    this.drop.classList.add("filled");
    fill(this.#body);
    await this.refresh();
  }

  clear() {
    this.#latest++;
    this.file = this.table = this.preview = null;
    this.#name.textContent = "";
    this.#status.textContent = "or drop it here";
    this.chooser.textContent = "Choose a file";
    this.drop.classList.remove("filled");
    fill(this.#body);
  }

  async refresh() {
    if (!this.file) return;
    const turn = ++this.#latest;
    const options = structuredClone(this.#corrections.values);
    this.table = null;
    this.#status.textContent = "Reading…";
    this.onchange();
    try {
      const preview = await json("tables/preview", {
        query: { for: this.purpose().route },
        body: upload(this.file, options),
      });
      if (turn !== this.#latest) return;
      this.preview = {
        ...preview,
        questions: preview.questions.filter(({ parameter }) => !this.isField(parameter)),
      };
      if (this.preview.questions.length === 0) this.table = { file: this.file, options };
      this.#show();
    } catch (problem) {
      if (turn !== this.#latest) return;
      this.#status.textContent = "";
      fill(
        this.#body,
        failure("This file cannot be read.", problem.faults?.[0]?.detail ?? problem.message),
        this.#chips([]),
      );
    }
    this.onchange();
  }

  #answer = (parameter, value) => {
    if (Array.isArray(value)) this.#corrections.set(parameter, value);
    else this.#corrections.answer(parameter, value);
    this.refresh();
  };

  #chips(columns) {
    const chips = Object.entries(this.#corrections.values).flatMap(([parameter, values]) =>
      values.map((value) => {
        const text = `${labelOf(parameter.replace(/_column$/, ""))}: ${answerText(parameter, value, columns)}`;
        const onclick = () => {
          this.#corrections.remove(parameter, value);
          this.refresh();
        };
        return h(
          "button.chip",
          { type: "button", onclick, "aria-label": `Undo ${text}` },
          `${text.slice(0, 60)} ✕`,
        );
      }),
    );
    return chips.length > 0 && h("div.row.reading", {}, "Your corrections:", chips);
  }

  #choice(label, parameter, choices, chosen) {
    const onchange = (event) => this.#answer(parameter, event.target.value);
    return h("label", {}, label, select(choices, chosen, { onchange, "data-key": parameter }));
  }

  #typed(label, parameter) {
    const onchange = ({ target: { value } }) =>
      this.#answer(parameter, value.trim() ? [value.trim().replace(",", ".")] : []);
    const value = this.#corrections.values[parameter]?.[0];
    return h(
      "label",
      {},
      label,
      h("input", { type: "text", inputmode: "decimal", value, onchange, "data-key": parameter }),
    );
  }

  #grid() {
    const { columns, rows, sheets, sheet, data_rows: dataRows } = this.preview;
    const { roles } = this.purpose();
    const correct = {
      role: (column, name) => {
        this.#corrections.role(columns, column, name, roles);
        this.refresh();
      },
      unit: ({ letter }, unit) => this.#answer("unit", `$${letter}:${unit}`),
      row: (number, isUsed) => {
        this.#corrections.row(dataRows, number, isUsed);
        this.refresh();
      },
    };
    const headingRows = [
      ["0", "None"],
      ...rows.slice(0, 40).map(({ number }) => [`${number}`, `Row ${number}`]),
    ];
    const firstHeading = `${rows.find(({ use }) => use === "heading")?.number}`;
    const has = (role) => columns.some((column) => column.role === role);
    const settings = h(
      "div.row.reading",
      {},
      sheets.length > 1 &&
        this.#choice(
          "Sheet",
          "sheet",
          sheets.map((name) => [name, name]),
          sheet,
        ),
      !["gef", "xml", "ags"].some((kind) => this.preview.format.includes(kind)) &&
        this.#choice("Headings", "header_row", headingRows, firstHeading),
      has("curve") &&
        this.#choice("Read each curve by", "criterion", CRITERIA, this.#corrections.values.criterion?.[0]),
      has("u2") && this.#typed("The cone's area ratio", "area_ratio"),
      h("span.hint", {}, "Correct a column's role or unit above it. Untick a row that is not data."),
    );
    return [settings, grid(this.preview, roles, correct)];
  }

  #show() {
    const { columns, questions, warnings, data_rows: dataRows } = this.preview;
    const focused = this.#body.contains(document.activeElement) && document.activeElement;
    const scrolled = this.#body.querySelector(".sheet");
    const place = scrolled && [scrolled.scrollLeft, scrolled.scrollTop];
    this.#status.textContent = questions.length
      ? `${count(questions.length, "question")} to answer`
      : `Rows ${dataRows.slice(0, 60)} are read.`;
    const onclick = () => {
      this.#isOpen = !cells.open;
    };
    const summary = h("summary", { onclick }, "How the file is read");
    const cells = h("details", { open: this.#isOpen || questions.length > 0 }, summary, this.#grid());
    fill(
      this.#body,
      questions.slice(0, 1).map((open) => question(open, columns, this.purpose().roles, this.#answer)),
      this.#chips(columns),
      cells,
      warnings.map(({ message }) => h("p.hint", {}, withoutCure(message))),
    );
    if (place) this.#body.querySelector(".sheet").scrollTo(...place);
    if (focused) {
      const same = this.#body.querySelector(`[data-key="${focused.dataset.key}"]`);
      (same ?? this.#body.querySelector(".question button") ?? summary).focus();
    }
  }
}

/**
 * Keeps a sheet's file stored as a dataset or a sounding, and gives the stored record.
 * When a correction reads the same file anew, the copy that it supersedes is deleted.
 */
export function keeper(kind) {
  let last = null;
  addEventListener("deleted", async ({ detail: id }) => {
    if ((await last?.record.catch(() => null))?.id === id) last = null;
  });
  return (table) => {
    if (last?.table !== table) {
      const superseded = last?.table.file === table.file && last.record;
      const record = json(kind, { body: upload(table.file, table.options) });
      last = { table, record };
      record.catch(() => {
        if (last?.record === record) last = null; // so that it can be tried again
      });
      if (superseded)
        superseded.then(({ id }) => call(`${kind}/${id}`, { method: "DELETE" })).catch(() => {});
    }
    return last.record;
  };
}
