// What any result offers: its report, its spreadsheet, its request as code, and a place in Stored.

import { address, call, hasKey, items, submit } from "./api.js";
import { ask, button, download, fill, h } from "./dom.js";
import * as controls from "./forms/controls.js";
import { Form, pair } from "./forms/form.js";

const TITLE_BLOCK = "pilecal-title-block";
const COMPARABLE = /^(factors\/(single|ranking|shaft-base|site)|reliability\/single)$/;

async function saveAs(path, query) {
  const response = await call(path, { query });
  const name = response.headers.get("content-disposition").match(/filename\*=UTF-8''(.*)/)[1];
  download(await response.blob(), decodeURIComponent(name));
}

async function comparisonFields(form) {
  const factors = (await items("catalogue/code-factors")).filter(({ phi }) => phi);
  const codeOf = ({ code, edition }) => `${code} ${edition}`;
  const code = controls.choice([
    [undefined, "None"],
    ...[...new Set(factors.map(codeOf))].map((name) => [name, name]),
  ]);
  const condition = controls.choice([]);
  const phi = controls.number();
  const conditionField = form.add(null, "Its factor", condition, {
    hint: "As a paper quotes it. Check it against the code.",
  });
  const offer = () => {
    const own = factors.filter((factor) => codeOf(factor) === code.read());
    const label = (factor) => `${factor.phi}: ${factor.condition} (${factor.foundation})`;
    condition.offer([[undefined, "Choose…"], ...own.map((factor) => [factor, label(factor)])]);
    conditionField.hidden = own.length === 0;
    phi.write(condition.read()?.phi);
  };
  code.input.addEventListener("change", offer);
  condition.input.addEventListener("change", () => phi.write(condition.read()?.phi));
  offer();
  const hint = "The report shows the β that this factor really gives.";
  return [
    pair(form.add(null, "Compare with a code", code), form.add("compare_phi", "φ to compare", phi, { hint })),
    conditionField,
  ];
}

async function report(calculation, stored) {
  const form = new Form();
  const fields = [
    form.add("project", "Project", controls.text()),
    pair(form.add("engineer", "Engineer", controls.text()), form.add("checker", "Checker", controls.text())),
    COMPARABLE.test(calculation) && (await comparisonFields(form)),
    h(
      "p.hint",
      {},
      "The report is one file, which opens in a browser and prints to PDF. The result is also stored.",
    ),
  ];
  form.write(JSON.parse(sessionStorage.getItem(TITLE_BLOCK) ?? "{}"));
  await ask("Report", fields, "Download the report", async () => {
    const query = form.read();
    sessionStorage.setItem(TITLE_BLOCK, JSON.stringify({ ...query, compare_phi: undefined }));
    await saveAs(`calibrations/${await stored(query.project)}/report`, query);
  });
}

/** JSON or Python, with short lists and objects on one line. */
function literal(value, words, indent = "") {
  if (value === null || typeof value !== "object") return words.get(value) ?? JSON.stringify(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value);
  const parts = entries.map(
    ([key, own]) => (isList ? "" : `${JSON.stringify(key)}: `) + literal(own, words, `${indent}  `),
  );
  const [open, close] = isList ? "[]" : "{}";
  const isFlat = indent && entries.every(([, own]) => own === null || typeof own !== "object");
  if (isFlat) return open + parts.join(", ") + close;
  return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}${close}`;
}

function snippets(calculation, request) {
  const url = address(calculation);
  const python = new Map([
    [true, "True"],
    [false, "False"],
    [null, "None"],
  ]);
  const header = hasKey() ? ' -H "Authorization: Bearer $PILECAL_API_KEY"' : "";
  const headers = hasKey() ? ', headers={"Authorization": "Bearer " + os.environ["PILECAL_API_KEY"]}' : "";
  return {
    curl: `curl '${url}'${header} -H 'Content-Type: application/json' --data-binary @- <<'JSON'\n${literal(request, new Map())}\nJSON\n`,
    python: `${hasKey() ? "import os\n" : ""}import requests\n\nrequest = ${literal(request, python)}\nresponse = requests.post("${url}", json=request${headers})\nprint(response.json())\n`,
  };
}

function showCode(calculation, request) {
  const texts = snippets(calculation, request);
  const language = controls.options([
    ["curl", "curl"],
    ["python", "Python"],
  ]);
  const code = h("pre.scroll", { tabindex: 0 }, texts.curl);
  language.input.addEventListener("change", () => fill(code, texts[language.read()]));
  return ask("This request as code", [new Form().add(null, "Language", language), code], "Copy", async () => {
    getSelection().selectAllChildren(code);
    if (!navigator.clipboard) throw new Error("It is selected. Press Ctrl+C to copy it.");
    await navigator.clipboard.writeText(code.textContent);
  });
}

export function askForName(title, current, confirm) {
  const name = controls.text();
  name.write(current);
  return ask(title, new Form().add(null, "Name", name), "Save", () => confirm(name.read() ?? null));
}

/** `id` is that of the result, if it is stored already. */
export function actions(submission, inputs, id = null) {
  const note = h("span.hint", { role: "status" });
  let storedId = id;

  async function stored(project) {
    const name = project ?? submission.name;
    storedId ??= (await (await submit(submission, { store: true, name })).json()).id;
    if (!id)
      fill(note, "Stored. ", h("a", { href: `#/calibrations/${storedId}` }, "Open it by its own address."));
    return storedId;
  }

  const trying = (work) => () => work().catch((problem) => fill(note, h("span.error", {}, problem.message)));
  const rename = async (name) => call(`calibrations/${await stored()}`, { method: "PATCH", json: { name } });
  return h(
    "div.row",
    {},
    button(
      "Report…",
      trying(() => report(submission.calculation, stored)),
      ".primary",
    ),
    button(
      "Spreadsheet",
      trying(async () => saveAs(`calibrations/${await stored()}/export.xlsx`)),
    ),
    button("As code…", () => showCode(submission.calculation, inputs)),
    !id && button("Save…", () => askForName("Save this result", submission.name, rename)),
    note,
  );
}
