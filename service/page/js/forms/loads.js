// The fields for loads, which several tasks share.

import { items } from "../api.js";
import * as controls from "./controls.js";

const NAMES = {
  "aashto-2010": "AASHTO 2010",
  "aashto-2007": "AASHTO 2007",
  nbcc: "NBCC",
  "iran-nbr": "Iran NBR",
};
const isSame = (a, b) => ["bias", "cov", "factor", "distribution"].every((key) => a[key] === b[key]);

export async function loadFields(form) {
  const presets = await items("catalogue/loads");
  const choices = presets.map(({ name, dead, live }) => [
    name,
    `${NAMES[name] ?? name}: ${dead.factor} D + ${live.factor} L`,
  ]);
  const ratio = controls.number();
  const preset = controls.choice(choices);
  const showRatio = () => {
    ratio.input.placeholder = presets.find(({ name }) => name === preset.read())?.dead_to_live ?? "";
  };
  preset.input.addEventListener("change", showRatio);
  showRatio();
  return {
    preset: form.add("loads.preset", "Load factors and statistics", preset),
    ratio: form.add("loads.dead_to_live", "Dead over live load", ratio),
    /** A stored request with its loads named again. Null if they are no preset's. */
    named(request) {
      const { dead, live, ...rest } = request.loads;
      const found = presets.find((own) => isSame(own.dead, dead) && isSame(own.live, live));
      return found ? { ...request, loads: { ...rest, preset: found.name } } : null;
    },
  };
}
