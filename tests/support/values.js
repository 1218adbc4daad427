// Random JSON, and a way to take apart what a reader of values gives.

/** Each value with its line, and each bad record as `{ code, line }`, in order; then a `fatal` error. */
export async function eventsOf(read, options) {
  const events = [];
  const onError = ({ code, line }) => events.push({ code, line });
  await read({ ...options, onError }).withLineNumbers()
    .forEach(({ value, line }) => events.push({ value, line }))
    .catch((error) => {
      if (!error.code) throw error;
      events.push({ fatal: error.code });
    });
  return events;
}

export const KEYS = ["a", "b", "id", "é", "", "__proto__", "a b", "1", 'q"', "😀"];
const TEXTS = [
  ..."ab ,:[]{}é€😀/",
  '\\"',
  "\\\\",
  "\\n",
  "\\u00e9",
  "\\ud83d",
  "x".repeat(40),
  "\u2028",
];
const NUMBERS = ["0", "-0", "7", "-12", "1.5", "0.25e+3", "1E-2", "12345678901234567890"];

/** The text of a random value. `blanks` are what may stand between its tokens. */
export function randomJson(rng, blanks = ["", "", "", " ", "\t"], depth = 0) {
  const some = (most, make) => Array.from({ length: rng.int(0, most) }, make);
  const padded = (text) => rng.pick(blanks) + text + rng.pick(blanks);
  const inner = () => padded(randomJson(rng, blanks, depth + 1));
  const key = () => rng.chance(0.03) ? '"\\u0061"' : JSON.stringify(rng.pick(KEYS));
  const object = () =>
    `{${some(4, () => `${padded(key())}:${inner()}`).join() || rng.pick(blanks)}}`;
  if (depth === 0 && rng.chance(0.7)) return object();
  return rng.pick([
    () => `"${some(5, () => rng.pick(TEXTS)).join("")}"`,
    () => rng.pick(NUMBERS),
    () => rng.pick(["true", "false", "null"]),
    ...depth < 3 ? [object, () => `[${some(3, inner).join() || rng.pick(blanks)}]`] : [],
  ])();
}

/** The text with one character taken out, put in or changed. */
export function mutated(text, rng, chars = [...'{}[]":,\\0-+.eEuft \t\r\0\x1f\x7féx']) {
  const parts = [...text];
  parts.splice(
    rng.int(0, parts.length),
    rng.int(0, 1),
    ...rng.chance(0.7) ? [rng.pick(chars)] : [],
  );
  return parts.join("");
}

/** What `pick` must make of a value. */
export function picked(value, names) {
  if (!names || typeof value !== "object" || value === null || Array.isArray(value)) return value;
  for (const key of Object.keys(value)) if (!names.includes(key)) delete value[key];
  return value;
}
