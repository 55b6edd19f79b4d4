import { exampleFile, items } from "../api.js";
import { button, h, heading } from "../dom.js";
import * as controls from "../forms/controls.js";
import { Form, folded, pair, part } from "../forms/form.js";
import { loadFields } from "../forms/loads.js";
import { rows } from "../forms/rows.js";
import { live, Result, stillNeeded } from "../result.js";
import { keeper, Sheet } from "../sheet.js";
import { earlier, inGeneralForm } from "./again.js";

const column = (label, name, isText = false) => ({ label, parameter: `${name}_column`, isText });
const SOUNDING_ROLES = {
  depth: column("Depth", "depth"),
  qc: column("Cone resistance", "qc"),
  fs: column("Sleeve friction", "fs"),
  u2: column("Pore pressure", "u2"),
};
const LAYER_ROLES = {
  bottom: column("Layer's bottom", "bottom"),
  soil: column("Soil", "soil", true),
  unit_weight: column("Unit weight", "unit_weight"),
  su: column("Undrained strength", "su"),
  friction_angle: column("Friction angle", "friction_angle", true),
  n60: column("N₆₀", "n60", true),
};
const CONE_METHODS = [
  ["cpt_unified", "Unified CPT (ISO 19901-4)"],
  ["cpt_lcpc", "LCPC"],
  ["cpt_dutch", "Dutch"],
  ["cpt_schmertmann", "Schmertmann"],
  ["cpt_eslami_fellenius", "Eslami–Fellenius"],
];
const LAYER_METHODS = [
  ["api_alpha", "α-API"],
  ["burland_beta", "Burland's β"],
  ["spt_decourt", "Décourt (SPT)"],
];
const SOILS = [
  [undefined, "Choose…"],
  ["clay", "Clay"],
  ["clayey_silt", "Clayey silt"],
  ["sandy_silt", "Sandy silt"],
  ["sand", "Sand"],
  ["gravel", "Gravel"],
];
const LAYER_COLUMNS = [
  ["bottom_m", "Bottom (m)"],
  ["soil", "Soil", () => controls.choice(SOILS)],
  ["unit_weight_kn_m3", "Total unit weight (kN/m³)"],
  ["su_kpa", "Undrained strength (kPa)"],
  ["friction_angle_deg", "Friction angle (°)"],
  ["n60", "N₆₀"],
  ["api_class", "API class of sand, 1 to 5"],
  ["ocr", "OCR"],
].map(([key, label, control = controls.number]) => ({ key, label, control }));
const EXAMPLE = {
  pile: { shape: "square", material: "concrete", width_m: 0.35 },
  water_table_m: 1,
  dead_kn: 380,
  live_kn: 120,
  phi: 0.55,
  toe_depth_m: [12, 21],
};

/** Whether this task's fields can say all that a request does. */
function suits({ cpt, layers, sweep, equations, phi_shaft: pair, loads, nk, adhesion, sand_factor: sand }) {
  const isPlain = nk === 20 && adhesion === 1 && sand === 1 && (loads?.importance_factor ?? 1) === 1;
  const isOwnBeta = layers?.some(({ beta, nt }) => beta || nt);
  return isPlain && !(cpt && layers) && !sweep && !equations && pair === undefined && !isOwnBeta;
}

export async function design({ query, left, events }) {
  const form = new Form();
  const result = new Result(left, form);
  const [loads, soundings] = await Promise.all([loadFields(form), items("soundings", { limit: 1000 })]);
  const keep = keeper("soundings");
  const number = (path, label, unit, more) =>
    form.add(path, label, controls.number(), { unit, required: true, ...more });
  const source = controls.options([
    ["file", "A file"],
    ["stored", "A stored sounding"],
    ["layers", "Layers that I type"],
  ]);
  const goal = controls.options([
    ["designs/pile-length", "The length"],
    ["soil/resistance", "Each method's resistance"],
  ]);
  const method = controls.choice(CONE_METHODS);
  const isFileOfLayers = () =>
    source.read() === "file" && sheet.preview?.columns.some(({ role }) => role === "soil");

  const sheet = new Sheet({
    purpose: () => ({ route: "soil/resistance", roles: isFileOfLayers() ? LAYER_ROLES : SOUNDING_ROLES }),
    hint: "A cone test in GEF, BRO-XML, AGS4, Excel or CSV. A table of layers will do too.",
    onchange: update,
    isOpen: false,
  });
  const sounding = controls.stored(soundings, "Choose…");
  events.addEventListener("return", async () => sounding.list(await items("soundings", { limit: 1000 })));
  const layers = rows(LAYER_COLUMNS, "Add a layer");
  const sources = {
    file: sheet.element,
    stored: form.add("cpt", "Sounding", sounding, { required: true }),
    layers: form.add("layers", "Layers, from the ground down", layers, {
      required: true,
      hint: "Fill in what your method needs. You can paste cells from a spreadsheet.",
    }),
  };
  const goals = {
    "designs/pile-length": h(
      "div",
      {},
      pair(number("dead_kn", "Dead load", "kN"), number("live_kn", "Live load", "kN")),
      loads.preset,
      form.add("equation", "Method", method),
      number("phi", "Resistance factor φ", null, { hint: "It must have been calibrated for this method." }),
      folded("More settings", number("least_depth_m", "Least depth of the toe", "m", { required: false })),
    ),
    "soil/resistance": form.add("toe_depth_m", "Depths of the toe", controls.numbers(), {
      unit: "m",
      required: true,
      hint: "One, or several: 12, 15, 18",
    }),
  };

  function update() {
    for (const [name, element] of Object.entries(sources)) element.hidden = name !== source.read();
    for (const [name, element] of Object.entries(goals)) element.hidden = name !== goal.read();
    method.offer(source.read() === "layers" || isFileOfLayers() ? LAYER_METHODS : CONE_METHODS);
    const isFile = source.read() === "file";
    if (isFile && !sheet.file) return result.wait("Choose a sounding, or load the example.");
    if (isFile && !sheet.table) return result.wait("The answer follows once the file is read.");
    if (form.missing().length) return result.wait(stillNeeded(form.missing()));
    return result.run(async () => {
      const submission = {
        calculation: goal.read(),
        request: form.read(),
        name: isFile ? sheet.file.name : undefined,
      };
      if (isFileOfLayers()) submission.table = sheet.table;
      else if (isFile) submission.request.cpt = (await keep(sheet.table)).id;
      return submission;
    });
  }

  const ground = live(
    result,
    update,
    form.add(null, "The ground comes from", source),
    Object.values(sources),
  );
  const settings = live(
    result,
    update,
    part(
      "The pile",
      pair(
        form.add(
          "pile.shape",
          "Shape",
          controls.choice([
            ["round", "Round"],
            ["square", "Square"],
          ]),
        ),
        form.add(
          "pile.material",
          "Material",
          controls.choice([
            ["concrete", "Concrete"],
            ["steel", "Steel"],
          ]),
        ),
      ),
      pair(
        number("pile.width_m", "Width", "m"),
        number("pile.wall_m", "Wall", "m", { required: false, hint: "Only if the end is open." }),
      ),
      number("water_table_m", "Depth of the water table", "m", { hint: "0 if the ground is under water." }),
      form.add("tension", "The pile is in tension", controls.tick()),
    ),
    part("The design", form.add(null, "Find", goal), Object.values(goals)),
  );

  async function example() {
    source.write("file");
    form.write(EXAMPLE);
    await sheet.open(await exampleFile("made-up-sounding.csv"));
  }

  source.write(query.has("sounding") ? "stored" : "file");
  form.write({ cpt: query.get("sounding") ?? undefined, layers: [{}, {}] });
  if (query.has("from")) {
    const record = await earlier(query);
    const request = record.request.loads ? loads.named(record.request) : record.request;
    if (!request || !suits(request)) return inGeneralForm(record);
    source.write(request.layers ? "layers" : "stored");
    goal.write(record.calculation);
    method.offer(request.layers ? LAYER_METHODS : CONE_METHODS);
    form.write(request);
    form.forget();
  }
  update();
  if (query.has("example")) example();
  return [
    heading(
      "Design a pile",
      "How long must a driven pile be to carry its load?",
      button("Load an example", example),
    ),
    ground,
    h("div.beside", {}, settings, result.element),
  ];
}
