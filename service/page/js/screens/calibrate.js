import { exampleFile, json } from "../api.js";
import { button, card, h, heading, textsIn } from "../dom.js";
import * as controls from "../forms/controls.js";
import { Form, folded, pair, part } from "../forms/form.js";
import { loadFields } from "../forms/loads.js";
import { rows } from "../forms/rows.js";
import { live, Result, stillNeeded } from "../result.js";
import { keeper, Sheet } from "../sheet.js";
import { earlier, inGeneralForm } from "./again.js";

const ROLES = {
  measured: { label: "Measured", parameter: "measured" },
  predicted: { label: "Predicted", parameter: "predicted", several: true },
  bias: { label: "Measured ÷ predicted", parameter: "bias", several: true, isText: true },
  stopped: { label: "Marks stopped tests", parameter: "censored", none: ["none"], isText: true },
};
const FITS = [
  [undefined, "The usual one"],
  ["moments", "Mean and V"],
  ["likelihood", "Maximum likelihood"],
  ["tail", "The lowest tests"],
];
const HINT = [
  "Excel or CSV, with a row for each test: its measured resistance, and its prediction by each method. No predictions yet? Fill in ",
  h("a", { href: "page/examples/driven-piles.xlsx", download: true }, "this workbook"),
  " with your piles and soundings.",
];
const DEFAULTS = { target_beta: [2.33, 3] };

export async function calibrate(place) {
  const form = new Form();
  const result = new Result(place.left, form);
  const loads = await loadFields(form);
  const keep = keeper("datasets");
  const groups = controls.choice([]);
  const clusters = controls.choice([]);
  const source = h("p", { hidden: true });
  /** The tests in use: what a request calls them, their content, and a name. */
  let tests = null;

  const testChoice = () =>
    controls.choice([[undefined, "Choose…"], ...(tests?.content.rows ?? []).map((row) => [row, row])]);
  const leftOut = rows(
    [
      { key: "test", label: "Test", control: testChoice },
      { key: "reason", label: "Reason", control: controls.text },
    ],
    "Leave a test out",
  );

  function use(found) {
    if (tests?.dataset === found.dataset) return;
    const labels = Object.keys(found.content.labels ?? {}).map((name) => [name, name]);
    const kept = (leftOut.read() ?? []).filter(
      ({ test }) => found.file === tests?.file && found.content.rows.includes(test),
    );
    tests = found;
    groups.offer([[undefined, "All tests together"], ...labels]);
    clusters.offer([[undefined, "Each is independent"], ...labels]);
    leftOut.write(kept);
  }

  function update() {
    if (sheet.file) source.hidden = true;
    if (sheet.file && !sheet.table) return result.wait("The answer follows once the file is read.");
    if (!sheet.file && !tests) return result.wait("Choose a file of load tests, or load the example.");
    if (form.missing().length) return result.wait(stillNeeded(form.missing()));
    return result.run(async () => {
      const { table } = sheet;
      if (table) {
        const { id, content, name } = await keep(table);
        if (table === sheet.table) use({ dataset: id, content, name, file: table.file });
      }
      return {
        calculation: "factors/ranking",
        request: { ...form.read(), dataset: tests.dataset },
        name: tests.name,
      };
    });
  }

  // The service names its own parameter as the cure. Here a button applies it.
  result.onshow = (view) => {
    for (const text of textsIn(view, ".warnings li")) {
      const [cure, label] = text.nodeValue.match(/Give cluster_by=(.+)\./) ?? [];
      if (!cure) continue;
      const apply = () => {
        clusters.write(label);
        clusters.input.focus();
        update();
      };
      text.nodeValue = text.nodeValue.replace(cure, "");
      text.after(button(`Count tests of one ${label} as alike`, apply, ".chip"));
    }
  };

  const sheet = new Sheet({
    purpose: () => ({ route: "datasets", roles: ROLES }),
    hint: HINT,
    onchange: update,
  });
  const settings = live(
    result,
    update,
    part(
      "Target and loads",
      pair(form.add("target_beta", "Target β", controls.numbers(), { required: true }), loads.ratio),
      h("p.hint.under", {}, "Codes take β = 2.33 for piles in a large group, and 3 otherwise."),
      loads.preset,
    ),
    part(
      "The tests",
      form.add("group_by", "A separate φ for each", groups, { hint: "Such as each kind of soil." }),
      form.add("cluster_by", "Tests are alike if they share", clusters, {
        hint: "Tests from one site or one pile count for less.",
      }),
      form.add("left_out", "Tests left out", leftOut, {
        hint: "The report lists each one, with its reason.",
      }),
    ),
    folded(
      "More settings",
      form.add("fit", "Fit the lognormal by", controls.choice(FITS)),
      form.add("trim_sigma", "Drop tests beyond", controls.number(), {
        unit: "standard deviations",
        hint: "Blank keeps them all.",
      }),
    ),
  );

  async function example() {
    form.write(DEFAULTS);
    await sheet.open(await exampleFile("made-up-load-tests.csv"));
  }

  function useStored(dataset, content, name) {
    use({ dataset, content, name });
    source.hidden = false;
    source.textContent = `Using the stored tests of “${name ?? "an earlier calibration"}”.`;
    sheet.drop.classList.add("filled");
  }

  form.write(DEFAULTS);
  if (place.query.has("from")) {
    const record = await earlier(place.query);
    const request = loads.named(record.request);
    if (!request?.target_beta || request.equations) return inGeneralForm(record);
    useStored(request.dataset, request.dataset, record.name);
    form.write(request);
  } else if (place.query.has("dataset")) {
    const { id, content, name } = await json(`datasets/${encodeURIComponent(place.query.get("dataset"))}`);
    useStored(id, content, name);
  } else {
    groups.offer([[undefined, "All tests together"]]);
    clusters.offer([[undefined, "Each is independent"]]);
  }
  update();
  if (place.query.has("example")) example();
  return [
    heading(
      "Calibrate",
      "Which prediction method is best on your load tests, and what φ goes with it?",
      button("Load an example", example),
    ),
    card(null, source, sheet.element),
    h("div.beside", {}, settings, result.element),
  ];
}
