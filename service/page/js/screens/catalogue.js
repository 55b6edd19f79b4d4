import { items } from "../api.js";
import { card, failure, fill, h, heading, table } from "../dom.js";
import * as controls from "../forms/controls.js";
import { Form, pair } from "../forms/form.js";

function factorTable(factors) {
  if (factors.length === 0) return h("p.waiting", {}, "This code has no factors for that foundation.");
  const rows = factors.map(
    ({ code, edition, foundation, condition, phi, phi_range: range, note, citation }) => [
      `${code} ${edition}`,
      foundation,
      [condition, note && h("p.hint", {}, note)],
      `${phi ?? range.join("–")}`,
      h(
        "span.hint",
        { title: citation },
        `${citation.match(/in ([^,]+)/)?.[1]}, ${citation.split(", ").pop()}`,
      ),
    ],
  );
  return table("Code factors", ["Code", "Foundation", "Case", "φ", "Quoted in"], rows);
}

export async function catalogue() {
  const all = await items("catalogue/code-factors");
  const form = new Form();
  const filter = (key, label) => {
    const values = [...new Set(all.map((factor) => factor[key]))].map((value) => [value, value]);
    return form.add(key, label, controls.choice([[undefined, "All"], ...values]));
  };
  const list = h("div", {}, factorTable(all));
  const oninput = () =>
    items("catalogue/code-factors", form.read()).then(
      (factors) => fill(list, factorTable(factors)),
      (problem) => fill(list, failure(problem.message)),
    );
  return [
    heading(
      "Code factors",
      "These are as papers quote them. Read the code itself before you design with one.",
    ),
    card(null, h("div", { oninput }, pair(filter("code", "Code"), filter("foundation", "Foundation"))), list),
  ];
}
