// Shows the screen that the address names, as in #/calibrations/ID or #/design?example.

import { button, failure, fill, h, heading } from "./dom.js";
import { calculation, calculationList } from "./screens/calculations.js";
import { calibrate } from "./screens/calibrate.js";
import { catalogue } from "./screens/catalogue.js";
import { design } from "./screens/design.js";
import { home } from "./screens/home.js";
import { loadTest } from "./screens/load-test.js";
import { site } from "./screens/site.js";
import { storedCalibration, storedDataset, storedList, storedSounding } from "./screens/stored.js";

const SCREENS = new Map([
  ["", home],
  ["calibrate", calibrate],
  ["load-test", loadTest],
  ["design", design],
  ["site", site],
  ["run", (place) => (place.rest ? calculation(place) : calculationList())],
  ["catalogue", catalogue],
  ["stored", storedList],
  ["calibrations", storedCalibration],
  ["datasets", storedDataset],
  ["soundings", storedSounding],
]);
/** These keep their state while the user looks at something else. */
const TASKS = ["calibrate", "load-test", "design", "site"];
const kept = new Map();
const main = document.querySelector("main");
let visit = null;

/** A query, such as ?example, starts the task afresh. */
async function task(name, { query }) {
  if (kept.has(name) && query.size === 0) {
    kept.get(name).events.dispatchEvent(new Event("return"));
    return kept.get(name).found;
  }
  kept.get(name)?.life.abort();
  kept.delete(name);
  history.replaceState(null, "", `#/${name}`);
  const [life, events] = [new AbortController(), new EventTarget()];
  const found = await SCREENS.get(name)({ query, left: life.signal, events });
  if (found) kept.set(name, { found, life, events });
  return found;
}

async function content(name, place) {
  try {
    if (TASKS.includes(name)) return await task(name, place);
    if (SCREENS.has(name)) return await SCREENS.get(name)(place);
    return [heading("There is no such page"), h("a", { href: "#/" }, "Go to the start.")];
  } catch (problem) {
    const cure =
      problem.status === 404
        ? h("a", { href: "#/stored" }, "See what is stored.")
        : button("Try again", show);
    return [heading("This page cannot be shown"), failure(problem.message), cure];
  }
}

async function show() {
  const isFirst = visit === null;
  visit?.abort();
  visit = new AbortController();
  const left = visit.signal;
  const [path, query] = location.hash.slice(2).split("?");
  const [name, ...rest] = path.split("/");
  const place = {
    rest: rest.map(encodeURIComponent).join("/"),
    query: new URLSearchParams(query),
    left,
    reload: show,
  };
  fill(main, h("p.waiting", {}, "Loading…"));
  const found = await content(name, place);
  if (left.aborted || !found) return;
  fill(main, found);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
  }
  const title = main.querySelector("h1");
  document.title = `${title.textContent} · pilecal`;
  if (!isFirst) title.focus();
}

addEventListener("hashchange", show);
// A file dropped beside its target would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
show();
