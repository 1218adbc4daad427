// Checks for arguments and options. Each returns the value, and lets `undefined` through unless it
// says otherwise, so that `?? fallback` supplies the default.
import { withAdvice } from "./chunkwise_error.ts";
import { intendedOption } from "./misspelling.ts";

/** A short description of a value, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return `an object of type ${value.constructor?.name ?? "Object"}`;
}

/** The error for a bad argument or option. `text` follows its name, as in "must not be empty." */
export function badOption(
  ErrorClass: new (message: string) => Error,
  name: string,
  text: string,
  values: string[] = [],
): Error {
  return withAdvice(new ErrorClass(`\`${name}\` ${text}`), { text, options: { [name]: values } });
}

/** The error for a value of the wrong type. */
export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return badOption(TypeError, name, `must be ${expected}, not ${describe(value)}.`);
}

/** An options object, with no misspelling of one of `names`, which spaces separate. */
export function checkOptions<T extends object>(options: T | undefined, names: string): Partial<T> {
  if (options === undefined) return {};
  if (typeof options !== "object" || options === null) {
    throw wrongType("options", "an object", options);
  }
  for (const key in options) {
    const intended = intendedOption(key, names);
    if (intended && options[key] !== undefined) throw misspelt(key, intended);
  }
  return options;
}

/** An options object that has no keys but `names`, which spaces separate. */
export function checkOnlyOptions<T extends object>(
  options: T | undefined,
  names: string,
): Partial<T> {
  const checked = checkOptions(options, names);
  const known = names.split(" ");
  for (const key in checked) {
    if (known.includes(key) || checked[key] === undefined) continue;
    throw new TypeError(`There is no option \`${key}\` here, only: ${known.join(", ")}.`);
  }
  return checked;
}

/** The error for a key that was meant to be the option `intended`. */
export function misspelt(key: string, intended: string): TypeError {
  return new TypeError(`There is no option \`${key}\`. Did you mean \`${intended}\`?`);
}

/** A whole number from `least` up, which must be there. */
export function requireInteger(name: string, value: unknown, least: number): number {
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw badOption(RangeError, name, `must be a whole number of at least ${least}, not ${value}.`);
}

/** A whole number from `least` up. */
export function checkInteger(name: string, value: unknown, least: number): number | undefined {
  return value === undefined ? undefined : requireInteger(name, value, least);
}

/** A whole number from `least` up, or `Infinity`. */
export function checkLimit(name: string, value: unknown, least: number): number | undefined {
  return value === undefined ? undefined : requireLimit(name, value, least);
}

/** A whole number from `least` up, or `Infinity`, which must be there. */
export function requireLimit(name: string, value: unknown, least: number): number {
  return value === Infinity ? value : requireInteger(name, value, least);
}

/** A number of milliseconds that a timer can wait. */
export function checkDelay(name: string, value: unknown): number | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (value >= 0 && value < 2 ** 31) return value;
  throw badOption(RangeError, name, `must be from 0 to ${2 ** 31 - 1} milliseconds, not ${value}.`);
}

/** One of a few strings. The first is the default. */
export function checkChoice<const T extends string>(
  name: string,
  value: unknown,
  choices: readonly [T, ...T[]],
): T {
  if (value === undefined) return choices[0];
  if (choices.includes(value as T)) return value as T;
  throw wrongType(name, `one of ${choices.map(describe).join(", ")}`, value);
}

/** `true` or `false`. */
export function checkBoolean(name: string, value: unknown): boolean | undefined {
  if (value === undefined || typeof value === "boolean") return value;
  throw wrongType(name, "true or false", value);
}

/** A function. */
export function checkFunction<F>(name: string, value: F): F {
  return value === undefined ? value : requireFunction(name, value);
}

/** A function, which must be there. */
export function requireFunction<F>(name: string, value: F): F {
  if (typeof value === "function") return value;
  throw wrongType(name, "a function", value);
}

/** An `AbortSignal`. */
export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal === undefined || typeof signal?.throwIfAborted === "function") return signal;
  throw wrongType("signal", "an AbortSignal", signal);
}
