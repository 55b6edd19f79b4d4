// Every calculation, in a form that is made from its schema.

import { calculations, json, Problem } from "../api.js";
import { button, card, h, heading } from "../dom.js";
import { Form } from "../forms/form.js";
import { generatedFields } from "../forms/generated.js";
import { Result } from "../result.js";

const FAMILIES = {
  factors: "Resistance factors",
  reliability: "Reliability of a design",
  designs: "Design",
  "load-tests": "Load tests",
};

export async function calculationList() {
  const families = new Map();
  for (const [name, { title }] of Object.entries(await calculations())) {
    const family = FAMILIES[name.split("/")[0]] ?? "The ground";
    families.set(family, [
      ...(families.get(family) ?? []),
      h("li", {}, h("a", { href: `#/run/${name}` }, title)),
    ]);
  }
  const cards = [...families].map(([family, links]) => card(family, h("ul.links", {}, links)));
  return [
    heading("All calculations", "Each opens with an example that runs."),
    h("div.tiles.three", {}, cards),
  ];
}

export async function calculation({ rest: name, query, left }) {
  const found = (await calculations())[name];
  if (!found) throw new Problem("There is no such calculation.", 404);
  const earlier = query.has("from") && (await json(`calibrations/${encodeURIComponent(query.get("from"))}`));
  const request = earlier ? earlier.request : found.example;
  const form = new Form();
  const result = new Result(left, form);
  const fields = await generatedFields(form, found.schema, request);
  const prompt = () => result.wait("Press Calculate.");
  const onsubmit = (event) => {
    event.preventDefault();
    result.run(() => ({ calculation: name, request: form.read(), name: earlier?.name ?? undefined }));
    result.element.scrollIntoView({ block: "nearest" });
  };
  const reset = () => {
    form.write(request);
    prompt();
  };
  const buttons = h(
    "div.row.sticky",
    {},
    h("button.primary", {}, "Calculate"),
    button(earlier ? "Undo my changes" : "Reset to the example", reset),
  );
  reset();
  return [
    heading(found.title, found.description?.replaceAll("`", "")),
    h(
      "div.beside.wide",
      {},
      h(
        "form.card",
        { onsubmit, oninput: () => result.mark("The inputs have changed. Press Calculate.") },
        fields,
        buttons,
      ),
      result.element,
    ),
  ];
}
