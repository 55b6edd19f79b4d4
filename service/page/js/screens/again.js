// Running a stored calibration again, with changes.

import { json } from "../api.js";

const TASKS = {
  "factors/ranking": "calibrate",
  "factors/site": "site",
  "designs/proof-tests": "site",
  "designs/pile-length": "design",
  "soil/resistance": "design",
};

/** The address of the form that suits it best. */
export function againAddress({ calculation, id }) {
  const task = calculation.startsWith("load-tests/") ? "load-test" : TASKS[calculation];
  return `#/${task ?? `run/${calculation}`}?from=${id}`;
}

/** For a request that says more than a task's fields can. */
export function inGeneralForm({ calculation, id }) {
  location.replace(`#/run/${calculation}?from=${id}`);
}

/** The calibration that `?from=` names. Defaults that follow from another input are blank again. */
export async function earlier(query) {
  const record = await json(`calibrations/${encodeURIComponent(query.get("from"))}`);
  const { request } = record;
  const { diameter_m: diameter, length_m: length } = request;
  const derived = { settlement_limit_mm: 100 * diameter, area_m2: (Math.PI * diameter ** 2) / 4 };
  if (record.calculation === "load-tests/bidirectional") derived.cell_depth_m = length;
  for (const [key, value] of Object.entries(derived)) {
    if (Math.abs(request[key] - value) < 1e-9) delete request[key];
  }
  return record;
}
