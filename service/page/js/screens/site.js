import { items, json } from "../api.js";
import { button, h, heading } from "../dom.js";
import * as controls from "../forms/controls.js";
import { Form, folded, pair, part } from "../forms/form.js";
import { loadFields } from "../forms/loads.js";
import { rows } from "../forms/rows.js";
import { live, Result, stillNeeded } from "../result.js";
import { earlier, inGeneralForm } from "./again.js";

const CHOOSE = [undefined, "Choose…"];
const OUTCOMES = [
  CHOOSE,
  ["failed", "Failed at it"],
  ["held", "Held it"],
  ["failed_below", "Failed below it"],
  ["dynamic", "Dynamic test"],
];
const TEST_COLUMNS = [
  { key: "name", label: "Pile", control: controls.text },
  { key: "load_kn", label: "Test load (kN)", control: controls.number },
  { key: "predicted_kn", label: "Predicted (kN)", control: controls.number },
  { key: "outcome", label: "Outcome", control: () => controls.choice(OUTCOMES) },
];
const VARIABILITY = [
  CHOOSE,
  ["low", "Low: V = 0.15"],
  ["medium", "Medium: V = 0.25"],
  ["high", "High: V = 0.35"],
  ["own", "A V of my own"],
];
const DATABASE = { resistance: { bias: 1, cov: 0.45 }, within_cov: "medium", target_beta: 3 };
const EXAMPLES = {
  "factors/site": {
    ...DATABASE,
    tests: [
      { name: "TP1", load_kn: 2700, predicted_kn: 3000, outcome: "failed" },
      { name: "TP2", load_kn: 3300, predicted_kn: 3000, outcome: "failed" },
      { name: "TP3", load_kn: 3100, predicted_kn: 2800, outcome: "held" },
    ],
  },
  "designs/proof-tests": {
    ...DATABASE,
    design_phi: 0.45,
    count: [1, 2, 3, 5],
    load_multiple: [1.5, 2, 2.5, 3],
  },
};

/** Several counts or loads make a sweep, which compares the programmes. */
function withSweep({ count, load_multiple: multiples, ...rest }) {
  if (!count) return rest;
  const request = { ...rest, count: count[0], load_multiple: multiples[0] };
  const swept = Object.entries({ count, load_multiple: multiples }).filter(([, values]) => values.length > 1);
  return swept.length ? { ...request, sweep: Object.fromEntries(swept) } : request;
}

/** A stored request as this task's fields hold it. Null if it says more than they can. */
function asTyped(request) {
  if (!request?.resistance.bias || !request.target_beta) return null;
  const {
    sweep = {},
    within_dof: dof,
    group,
    dynamic,
    resistance: { bias, cov, count },
    ...rest
  } = request;
  const isPlainGroup = !group || (group.efficiency === 1 && !group.correlation && !group.brittle);
  const isPlainSweep = Object.keys(sweep).every((path) => ["count", "load_multiple"].includes(path));
  const isPlain = dof === 10 && (dynamic?.shared ?? 0.5) === 0.5 && rest.loads.importance_factor === 1;
  if (!(isPlain && isPlainGroup && isPlainSweep)) return null;
  return {
    ...rest,
    ...sweep,
    resistance: { bias, cov, count },
    group: { piles: group?.piles },
    dynamic: { bias: dynamic?.bias, cov: dynamic?.cov },
  };
}

/** The database of a prediction method, from one of three sources. */
async function databaseFields(form, events) {
  const [published, datasets] = await Promise.all([
    items("catalogue/bias-statistics"),
    items("datasets", { limit: 1000 }),
  ]);
  const source = controls.options([
    ["numbers", "My numbers"],
    ["published", "Published"],
    ["stored", "Stored tests"],
  ]);
  const dataset = controls.stored(datasets, "Choose…");
  events.addEventListener("return", async () => dataset.list(await items("datasets", { limit: 1000 })));
  const equation = controls.choice([CHOOSE]);
  const sites = controls.choice([[undefined, "None"]]);
  const required = true;
  const names = published
    .filter(({ component }) => component === "total")
    .map(({ name, bias, cov }) => [name, `${name}: bias ${bias}, V ${cov}`]);
  const sources = {
    numbers: h(
      "div",
      {},
      pair(
        form.add("resistance.bias", "Mean bias", controls.number(), {
          required,
          hint: "Measured over predicted.",
        }),
        form.add("resistance.cov", "V of the bias", controls.number(), {
          required,
          hint: "As a fraction: 0.45.",
        }),
      ),
      form.add("resistance.count", "Tests behind those", controls.number(), {
        hint: "Blank takes them as exact.",
      }),
    ),
    published: form.add("resistance.name", "Statistics", controls.choice([CHOOSE, ...names]), { required }),
    stored: h(
      "div",
      {},
      form.add("resistance.dataset", "Dataset", dataset, {
        required,
        hint: "Files from Calibrate are stored here.",
      }),
      pair(
        form.add("resistance.equation", "Method", equation, { required }),
        form.add("resistance.cluster_by", "Column that names the site", sites),
      ),
    ),
  };
  dataset.input.addEventListener("input", async (event) => {
    equation.offer([CHOOSE]);
    if (!dataset.read()) return;
    const { content } = await json(`datasets/${dataset.read()}`);
    equation.offer(Object.keys(content.equations).map((name) => [name, name]));
    sites.offer([[undefined, "None"], ...Object.keys(content.labels).map((name) => [name, name])]);
    event.target.form.dispatchEvent(new Event("input"));
  });
  return {
    source,
    element: part(
      "The prediction method, over many sites",
      form.add(null, "Its statistics are", source),
      Object.values(sources),
    ),
    hasSites: () => source.read() === "stored" && sites.read() !== undefined,
    show() {
      for (const [name, element] of Object.entries(sources)) element.hidden = name !== source.read();
    },
  };
}

export async function site({ query, left, events }) {
  const form = new Form();
  const result = new Result(left, form);
  const loads = await loadFields(form);
  const database = await databaseFields(form, events);
  const number = (path, label, more) => form.add(path, label, controls.number(), { required: true, ...more });
  const goal = controls.options([
    ["factors/site", "Update φ from tests"],
    ["designs/proof-tests", "Plan proof tests"],
  ]);
  const variability = controls.choice([...VARIABILITY]);
  const hint = "How much the bias varies from pile to pile here. φ rests on it.";
  const byClass = form.add("within_cov", "Variability within the site", variability, {
    required: true,
    hint,
  });
  const ownValue = controls.number();
  const ownCov = form.add("within_cov", "V within the site", ownValue, { required: true });
  const tests = rows(TEST_COLUMNS, "Add a test");
  const dynamic = pair(
    number("dynamic.bias", "Static over dynamic capacity"),
    number("dynamic.cov", "V of that ratio"),
  );
  const plan = part(
    "The programme",
    number("design_phi", "φ of the design"),
    pair(
      form.add("count", "Piles to test", controls.numbers(), { required: true }),
      form.add("load_multiple", "Proof ÷ working load", controls.numbers(), { required: true }),
    ),
    h("p.hint.under", {}, "Give several of each, such as 1, 2, 3, to compare programmes."),
  );

  function update() {
    database.show();
    byClass.hidden = database.hasSites();
    ownCov.hidden = byClass.hidden || variability.read() !== "own";
    dynamic.hidden = ![...tests.input.querySelectorAll("select")].some(
      ({ value }) => value === "Dynamic test",
    );
    plan.hidden = goal.read() !== "designs/proof-tests";
    if (form.missing().length) return result.wait(stillNeeded(form.missing()));
    return result.run(() => {
      const request = withSweep(form.read());
      if (database.hasSites()) request.clusters_are_sites = true;
      return { calculation: goal.read(), request };
    });
  }

  const settings = live(
    result,
    update,
    form.add(null, "I want to", goal),
    database.element,
    part(
      "This site",
      byClass,
      ownCov,
      form.add("tests", "Load tests done so far", tests, {
        hint: "List them all, failures too. You can paste cells from a spreadsheet.",
      }),
      dynamic,
    ),
    plan,
    part(
      "Target and loads",
      pair(form.add("target_beta", "Target β", controls.numbers(), { required: true }), loads.ratio),
      loads.preset,
    ),
    folded(
      "A group of piles",
      number("group.piles", "Piles under one rigid cap", {
        required: false,
        hint: "Blank is for a single pile.",
      }),
    ),
  );

  function show(request) {
    const isOwn = typeof request.within_cov === "number";
    database.source.write("numbers");
    form.write({ ...request, within_cov: isOwn ? "own" : request.within_cov });
    ownValue.write(isOwn ? request.within_cov : undefined);
    update();
  }

  const example = () => show(EXAMPLES[goal.read()]);

  form.write({ target_beta: 3, tests: [{}, {}, {}] });
  if (query.has("from")) {
    const record = await earlier(query);
    const request = asTyped(loads.named(record.request));
    if (!request) return inGeneralForm(record);
    goal.write(record.calculation);
    show(request);
  } else if (query.has("example")) example();
  else update();
  return [
    heading(
      "Use site tests",
      "What φ do your own load tests allow, and is it worth testing more piles?",
      button("Load an example", example),
    ),
    h("div.beside.wide", {}, settings, result.element),
  ];
}
