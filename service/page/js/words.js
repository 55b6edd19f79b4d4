// The API's names, as an engineer says them.

const UNITS = [
  ["_kn_m3", "kN/m³"],
  ["_m2", "m²"],
  ["_mm", "mm"],
  ["_m", "m"],
  ["_kn", "kN"],
  ["_kpa", "kPa"],
  ["_mpa", "MPa"],
  ["_deg", "°"],
  ["_microstrain", "microstrain"],
];
const WORDS = {
  phi: "φ",
  beta: "β",
  pf: "failure probability",
  cov: "V",
  dof: "degrees of freedom",
  cpt: "CPT",
  spt: "SPT",
  api: "API",
  gsi: "GSI",
  ocr: "OCR",
  n60: "N₆₀",
  su: "undrained strength",
  qu: "compressive strength",
  qc: "cone resistance",
  fs: "sleeve friction",
  u2: "pore pressure",
  mi: "Hoek–Brown mi",
  nk: "cone factor Nk",
  nt: "toe factor Nt",
  fosm: "FOSM",
  form: "FORM",
  las: "LAS",
  lcpc: "LCPC",
};

export const unitOf = (name) => UNITS.find(([ending]) => name.endsWith(ending))?.[1];

export function labelOf(name) {
  const ending = UNITS.find(([own]) => name.endsWith(own))?.[0] ?? "";
  const words = name.slice(0, name.length - ending.length).split("_");
  return words
    .map((word) => WORDS[word] ?? word)
    .join(" ")
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

export const when = (moment) =>
  new Date(moment).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
