import { exampleFile } from "../api.js";
import { button, card, h, heading } from "../dom.js";
import * as controls from "../forms/controls.js";
import { Form, folded, pair, part } from "../forms/form.js";
import { live, Result, stillNeeded } from "../result.js";
import { Sheet } from "../sheet.js";
import { earlier } from "./again.js";

const column = (label, name, several = false) => ({ label, parameter: `${name}_column`, several });
const load = column("Load", "load");
const movement = column("Settlement", "movement", true);
const upward = column("Upward movement", "upward", true);
const downward = column("Downward movement", "downward", true);

const KINDS = {
  capacity: {
    label: "A load–settlement curve",
    roles: { load, movement },
    example: ["made-up-curve.csv", { diameter_m: 0.6, length_m: 18, axial_stiffness_kn: 8500000 }],
  },
  "load-transfer": {
    label: "Strain gauges",
    roles: { load, movement, strain: column("Strain gauge", "gauge", true), upward, downward },
    example: ["made-up-gauges.csv", { diameter_m: 1, length_m: 12 }],
  },
  bidirectional: {
    label: "A bi-directional test",
    roles: {
      load,
      upward,
      downward,
      upward_load: column("Upward load", "upward_load"),
      downward_load: column("Downward load", "downward_load"),
      compression: column("Compression", "compression"),
    },
    example: [
      "made-up-bidirectional.csv",
      { diameter_m: 1.5, length_m: 20, axial_stiffness_kn: 53000000, buoyant_weight_kn: 500 },
    ],
  },
};
const STIFFNESS = "Modulus times area. Concrete 0.6 m across has about 8500000.";

/** Each kind of test has its own fields, which share their paths. */
function fieldsByKind(form) {
  const number = (path, label, unit, more) => form.add(path, label, controls.number(), { unit, ...more });
  const length = (more) => number("length_m", "Length", "m", more);
  const stiffness = (more) =>
    number("axial_stiffness_kn", "Axial stiffness EA", "kN", { hint: STIFFNESS, ...more });
  const cell = (hint) => number("cell_depth_m", "Depth of the cell", "m", { hint });
  const weight = () => number("buoyant_weight_kn", "Buoyant weight above the cell", "kN");
  const limit = () => number("settlement_limit_mm", "Settlement that counts as failure", "mm");
  return {
    capacity: [
      length({ hint: "Davisson's criterion needs this and the stiffness." }),
      stiffness(),
      folded("More settings", limit()),
    ],
    "load-transfer": [
      length(),
      form.add("gauge_depths_m", "Depths of the gauges", controls.numbers(), {
        unit: "m",
        hint: "Only if the headings do not give them.",
      }),
      number("modulus_mpa", "Modulus", "MPa", { hint: "Blank finds it from the gauge nearest the load." }),
      folded(
        "More settings",
        number("area_m2", "Area, if not a full circle", "m²"),
        cell("Only for a bi-directional test."),
        weight(),
      ),
    ],
    bidirectional: [
      pair(length({ required: true }), cell("Blank puts it at the toe.")),
      stiffness({ required: true }),
      weight(),
      folded("More settings", limit()),
    ],
  };
}

export async function loadTest({ query, left }) {
  const form = new Form();
  const result = new Result(left, form);
  const kind = controls.options(Object.entries(KINDS).map(([name, { label }]) => [name, label]));
  const route = () => `load-tests/${kind.read()}`;
  const diameter = form.add("diameter_m", "Diameter or width", controls.number(), {
    unit: "m",
    required: true,
  });
  const sections = Object.entries(fieldsByKind(form)).map(([name, fields]) =>
    h("div", { "data-kind": name }, fields),
  );

  const source = h("p", { hidden: true });

  function update() {
    if (sheet.file && !source.hidden) dropStored();
    for (const section of sections) section.hidden = section.dataset.kind !== kind.read();
    if (!sheet.file && source.hidden) return result.wait("Choose a file of readings, or load the example.");
    if (sheet.file && !sheet.table) return result.wait("The answer follows once the file is read.");
    if (form.missing().length) return result.wait(stillNeeded(form.missing()));
    return result.run(() => ({
      calculation: route(),
      request: form.read(),
      table: sheet.table,
      name: sheet.file?.name,
    }));
  }

  const sheet = new Sheet({
    purpose: () => ({ route: route(), roles: KINDS[kind.read()].roles }),
    hint: "Excel, CSV or a logger's file, with a row for each reading: the load, and the movements or strains.",
    onchange: update,
    isField: (parameter) => form.has(parameter),
  });
  function dropStored() {
    source.hidden = true;
    form.forget();
    form.write({ ...form.readable(), gauge_depths_m: undefined });
  }

  kind.input.addEventListener("change", () => {
    form.forget();
    source.hidden = true;
    form.write(form.readable()); // what the kinds share carries over
    return sheet.file ? sheet.refresh() : update();
  });

  async function example() {
    const [name, fields] = KINDS[kind.read()].example;
    form.write(fields);
    await sheet.open(await exampleFile(name));
  }

  if (query.has("from")) {
    const { calculation, request, name } = await earlier(query);
    kind.write(calculation.split("/")[1]);
    form.write(request);
    source.hidden = false;
    source.textContent = `Using the stored readings of “${name ?? "an earlier result"}”.`;
    sheet.drop.classList.add("filled");
  }
  update();
  if (query.has("example")) example();
  return [
    heading(
      "Read a load test",
      "What capacity did the pile show, and how did it carry the load?",
      button("Load an example", example),
    ),
    card(null, form.add(null, "What was measured", kind), source, sheet.element),
    h("div.beside", {}, live(result, update, part("The pile", diameter, sections)), result.element),
  ];
}
