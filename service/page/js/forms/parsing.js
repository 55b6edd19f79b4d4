// Typed text as values. What can be read two ways is refused, and never guessed.

export function parseNumber(text) {
  const plain = text.trim().replace("−", "-");
  if (/^-?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)$/.test(plain)) return Number(plain.replaceAll(",", ""));
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    throw new Error(`Write ${plain} with no thousands separator, and with a point for decimals.`);
  }
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?$/i.test(plain)) {
    throw new Error(`“${plain.slice(0, 30)}” is not a number.`);
  }
  return Number(plain.replace(",", "."));
}

/** For a field that takes a number, or a word such as "known". */
export const parseNumberOrWord = (text) => (/^[a-z]/i.test(text) ? text : parseNumber(text));

export function parseNumbers(text) {
  const parts = text.replace(/[,;]$/, "").split(/\s*;\s*|,?\s+/);
  if (parts.length === 1 && text.includes(",")) {
    throw new Error("Put a space after each comma, and write decimals with a point.");
  }
  return parts.map((part) => (part === "-" ? null : parseNumber(part)));
}

/** Without the noise of binary fractions, as in 0.8999999999999999. */
export const writeNumber = (value) =>
  String(typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(12)) : value);

export const writeNumbers = (values) =>
  [values]
    .flat()
    .map((value) => writeNumber(value ?? "-"))
    .join(", ");

export function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not valid JSON. ${error.message}`);
  }
}
