// What the user says about a file, as the parameters that the service takes.

const ADDED_UP = ["unit", "where", "missing"];
const EXCLUSIVE = { bias: ["measured", "predicted"], measured: ["bias"], predicted: ["bias"] };

function numbersIn(ranges) {
  return ranges
    .split(",")
    .filter(Boolean)
    .flatMap((range) => {
      const [first, last = first] = range.split("-").map(Number);
      return Array.from({ length: last - first + 1 }, (_, at) => first + at);
    });
}

function asRanges(numbers) {
  const runs = [];
  for (const number of numbers.sort((a, b) => a - b)) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
}

export class Corrections {
  /** By parameter, its values. */
  values = {};

  set(parameter, values) {
    if (values.length) this.values[parameter] = values;
    else delete this.values[parameter];
  }

  remove(parameter, value) {
    this.set(
      parameter,
      this.values[parameter].filter((own) => own !== value),
    );
  }

  answer(parameter, value) {
    if (parameter === "sheet") this.values = {};
    let kept = ADDED_UP.includes(parameter) ? (this.values[parameter] ?? []) : [];
    if (parameter === "unit") kept = kept.filter((own) => own.split(":")[0] !== value.split(":")[0]);
    this.set(parameter, [...kept, value]);
  }

  /** Naming one column of a role overrides every guess of it, so the others are named too. */
  role(columns, column, name, roles) {
    const others = (role) =>
      columns.filter((own) => own.role === role && own !== column).map(({ letter }) => `$${letter}`);
    const old = roles[column.role];
    if (old) this.set(old.parameter, others(column.role).length ? others(column.role) : (old.none ?? []));
    if (!roles[name]) return;
    const { parameter, several } = roles[name];
    for (const rival of EXCLUSIVE[parameter] ?? []) this.set(rival, []);
    this.set(parameter, [...(several ? others(name) : []), `$${column.letter}`]);
  }

  row(dataRows, number, isUsed) {
    const rest = numbersIn(dataRows).filter((own) => own !== number);
    const ranges = asRanges(isUsed ? [...rest, number] : rest);
    if (ranges) this.set("rows", [ranges]);
  }
}
