// Every calculation, in a form that is made from its schema.

import { calculations, Problem } from "../api.js";
import { button, card, h, heading } from "../dom.js";
import { Form } from "../forms/form.js";
import { generatedFields } from "../forms/generated.js";
import { Result } from "../result.js";
import { earlier } from "./again.js";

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
  const record = query.has("from") ? await earlier(query) : null;
  const request = record ? record.request : found.example;
  const form = new Form();
  const result = new Result(left, form);
  const fields = await generatedFields(form, found.schema, request);
  const prompt = () => result.wait("Press Calculate.");
  const onsubmit = (event) => {
    event.preventDefault();
    result.run(() => ({ calculation: name, request: form.read(), name: record?.name ?? undefined }));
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
    button(record ? "Undo my changes" : "Reset to the example", reset),
  );
  reset();
  return [
    heading(
      found.title,
      record
        ? "These are the inputs as they were used, with the defaults written out."
        : "The fields hold an example.",
    ),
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
