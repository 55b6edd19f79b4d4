import { card, h } from "../dom.js";

const TASKS = [
  [
    "calibrate",
    "Calibrate",
    "Drop a table of load tests. See the prediction methods ranked, and the φ to design with.",
  ],
  [
    "load-test",
    "Read a load test",
    "Get a capacity from a load–settlement curve, from strain gauges, or from a bi-directional test.",
  ],
  [
    "design",
    "Design a pile",
    "Give a sounding, a driven pile and its load. Get capacity against depth, and a length.",
  ],
  [
    "site",
    "Use site tests",
    "See what φ your own site's load tests allow, or whether more tests are worth their cost.",
  ],
];

export function home() {
  const tiles = TASKS.map(([path, title, text]) =>
    card(
      title,
      h("p", {}, text),
      h(
        "div.row",
        {},
        h("a.button.primary", { href: `#/${path}`, "aria-label": `Start: ${title}` }, "Start"),
        h("a", { href: `#/${path}?example`, "aria-label": `See an example: ${title}` }, "See an example"),
      ),
    ),
  );
  const lead =
    "pilecal calibrates LRFD resistance factors for piles and drilled shafts, and tells you when to doubt them. Your files go to this service and nowhere else.";
  return [
    h(
      "div.hero",
      {},
      h("h1", { tabindex: -1 }, "From load tests to a φ that you can sign"),
      h("p.lead", {}, lead),
    ),
    h("div.tiles", {}, tiles),
    h(
      "p",
      {},
      "For separate shaft and base factors, rock sockets, pile groups and random fields, see ",
      h("a", { href: "#/run" }, "all calculations"),
      ".",
    ),
  ];
}
