import {
  checkChoice,
  checkDelay,
  checkFunction,
  checkLimit,
  checkOptions,
  requireInteger,
  wrongType,
} from "../base/checks.ts";

/** When a batch ends. Give at least one rule; the first that applies ends the batch. */
export interface BatchOptions<T> {
  /** At this many items. */
  size?: number | undefined;
  /** What becomes of a last batch that is short of `size`. The default is `"keep"`. */
  remainder?: "keep" | "drop" | "error" | undefined;
  /** Before it would pass this many bytes. A larger item goes alone. */
  maxBytes?: number | undefined;
  /** An item's size for `maxBytes`. The default is its UTF-8 length, or its `byteLength`. */
  sizeOf?: ((item: T) => number) | undefined;
  /** This long after its first item arrived. */
  maxWaitMs?: number | undefined;
  /** Before an item for which this is true. */
  startsWhen?: ((item: T) => boolean) | undefined;
  /** After an item for which this is true. */
  endsWhen?: ((item: T) => boolean) | undefined;
}

/** Options that have been checked, with their defaults. */
export interface BatchConfig<T> extends BatchOptions<T> {
  size: number;
  maxBytes: number;
  sizeOf: (item: T) => number;
}

function utf8Length(text: string): number {
  let length = text.length;
  for (let i = text.search(/[^\0-\x7f]/); i >= 0 && i < text.length; i++) {
    const point = text.codePointAt(i)!;
    if (point > 0x7f) length += point < 0x800 ? 1 : 2;
    if (point > 0xffff) i++;
  }
  return length;
}

function byteSize(item: unknown): number {
  if (typeof item === "string") return utf8Length(item);
  const size = (item as { byteLength?: unknown } | null | undefined)?.byteLength;
  if (typeof size === "number") return size;
  throw new TypeError("`maxBytes` can measure only strings and bytes. Pass `sizeOf` for others.");
}

/** Checks what was passed to `batch`. */
export function batchConfigFor<T>(given: number | BatchOptions<T>): BatchConfig<T> {
  const options = typeof given === "number" ? { size: requireInteger("size", given, 1) } : given;
  if (typeof options !== "object" || options === null) {
    throw wrongType("sizeOrOptions", "a number or an object", given);
  }
  checkOptions(options, "size remainder maxBytes sizeOf maxWaitMs startsWhen endsWhen");
  const { size, maxBytes, maxWaitMs, startsWhen, endsWhen } = options;
  if ((size ?? maxBytes ?? maxWaitMs ?? startsWhen ?? endsWhen) === undefined) {
    throw new TypeError(
      "A batch needs `size`, `maxBytes`, `maxWaitMs`, `startsWhen` or `endsWhen`.",
    );
  }
  const remainder = checkChoice("remainder", options.remainder, ["keep", "drop", "error"]);
  if (remainder !== "keep" && size === undefined) throw new TypeError("`remainder` needs `size`.");
  return {
    size: checkLimit("size", size, 1) ?? Infinity,
    remainder,
    maxBytes: checkLimit("maxBytes", maxBytes, 1) ?? Infinity,
    sizeOf: checkFunction("sizeOf", options.sizeOf) ?? byteSize,
    maxWaitMs: checkDelay("maxWaitMs", maxWaitMs),
    startsWhen: checkFunction("startsWhen", startsWhen),
    endsWhen: checkFunction("endsWhen", endsWhen),
  };
}
