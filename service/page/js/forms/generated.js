// The fields of any calculation, from its schema.

import { items, openapi } from "../api.js";
import { labelOf, unitOf } from "../words.js";
import * as controls from "./controls.js";
import { folded, part } from "./form.js";
import { rows } from "./rows.js";

/** A record of where numbers came from. It travels with a request, but nobody types it. */
const UNTYPED = ["origin", "id"];
const isNumeric = ({ type }) => type === "number" || type === "integer";
const labelled = (values) => values.map((value) => [value, labelOf(value)]);

/** With references followed. `kinds` lists what the field may be, apart from null. */
function resolve(schema, components) {
  const whole = schema.$ref ? { ...components[schema.$ref.split("/").pop()], ...schema } : schema;
  const kinds = whole.anyOf?.flatMap((kind) => resolve(kind, components).kinds) ?? [whole];
  return { ...whole, kinds: kinds.filter(({ type }) => type !== "null") };
}

function listControl(list, isOneFine, components) {
  const { kinds } = resolve(list.items ?? {}, components);
  const [kind] = kinds;
  if (kinds.every(isNumeric))
    return isOneFine || list.maxItems <= 100 ? controls.numbers() : controls.manyNumbers();
  if (kind.enum) return controls.options(labelled(kind.enum), { several: true });
  if (!kind.properties) return controls.json();
  const columns = Object.entries(kind.properties).map(([key, schema]) => ({
    key,
    label: unitOf(key) ? `${labelOf(key)} (${unitOf(key)})` : labelOf(key),
    control: () => controlFor(resolve(schema, components), components, "Choose…"),
  }));
  return rows(columns);
}

function controlFor({ kinds, default: usual }, components, blank = "Not given") {
  const [kind] = kinds;
  const list = kinds.find(({ type }) => type === "array");
  if (list) return listControl(list, kinds.length > 1, components);
  if (kinds.every(isNumeric)) return controls.number(usual);
  if (kinds.some(isNumeric)) return controls.numberOrWord(usual);
  const first = [undefined, typeof usual === "string" ? `Default: ${labelOf(usual)}` : blank];
  if (kind.enum) return controls.choice([first, ...labelled(kind.enum)]);
  if (kind.type === "boolean" && usual === false) return controls.tick();
  if (kind.type === "boolean") return controls.choice([first, [true, "Yes"], [false, "No"]]);
  return kind.type === "string" ? controls.text() : controls.json();
}

/** The fields that name something stored or published. */
async function lookups() {
  const [datasets, soundings, presets, statistics] = await Promise.all([
    items("datasets", { limit: 1000 }),
    items("soundings", { limit: 1000 }),
    items("catalogue/loads"),
    items("catalogue/bias-statistics"),
  ]);
  const named = (entries) => () =>
    controls.choice([[undefined, "Not given"], ...entries.map(({ name }) => [name, name])]);
  return {
    dataset: () => controls.stored(datasets),
    cpt: () => controls.stored(soundings),
    preset: named(presets),
    name: named(statistics),
  };
}

/** Adds the fields to a form. Those that are optional, and blank in `request`, are folded away. */
export async function generatedFields(form, schema, request) {
  const components = (await openapi()).components.schemas;
  const special = await lookups();

  function fieldsOf({ properties, required = [] }, prefix, values = {}) {
    const shown = [];
    const others = [];
    for (const [key, unresolved] of Object.entries(properties)) {
      if (UNTYPED.includes(key)) continue;
      const field = resolve(unresolved, components);
      const inner = !special[key] && field.kinds.findLast((kind) => kind.properties);
      const element = inner
        ? part(labelOf(key), fieldsOf(inner, `${prefix}${key}.`, values[key]))
        : form.add(prefix + key, labelOf(key), special[key]?.() ?? controlFor(field, components), {
            unit: unitOf(key),
            hint: field.description,
          });
      if (required.includes(key)) shown.push([0, element]);
      else if (key in values) shown.push([1, element]);
      else others.push(element);
    }
    const first = shown.sort(([a], [b]) => a - b).map(([, element]) => element);
    if (first.length === 0 || others.length < 2) return [...first, ...others];
    return [...first, folded(prefix ? "More" : "More settings", others)];
  }

  return fieldsOf(resolve(schema, components), "", request);
}
