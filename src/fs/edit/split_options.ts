import { checkBoolean, checkFunction, checkLimit } from "../../base/checks.ts";
import { type Config, configFor, spansOnly } from "../../blocks/config.ts";
import type { LineOptions } from "../../blocks/options.ts";
import type { LineTest } from "../../blocks/pick_lines.ts";
import { nodeModule } from "../node.ts";
import { partNumber } from "../part_files.ts";

/** The options of `splitFile`. It needs exactly one of `lines`, `bytes` and `startsWhen`. */
export interface SplitOptions extends Omit<LineOptions, "start" | "end" | "resume"> {
  /** The number of lines in each part but the last. A `header` is not counted. */
  lines?: number | undefined;
  /** The most bytes in a part, with its `header`. A line that does not fit goes alone. */
  bytes?: number | undefined;
  /** Starts a new part at each line for which it is true. Lines are numbered from 1. */
  startsWhen?: ((line: string, number: number) => boolean) | undefined;
  /** The path of each part, from 0. By default, `app.log` gives `app.00000.log` and so on. */
  name?: ((index: number) => string | URL) | undefined;
  /** Repeats line 1, with the BOM if there is one, at the top of every part. With `csv`, also line 2 after `sep=;`. */
  header?: boolean | undefined;
}

/** Options that have been checked, with their defaults. */
export interface SplitConfig {
  config: Config;
  lines: number;
  bytes: number;
  startsWhen: LineTest | undefined;
  name: (index: number) => string | URL;
  header: boolean;
}

function besideOriginal(path: string): (index: number) => string {
  const extension = nodeModule("path").extname(path);
  const stem = path.slice(0, path.length - extension.length);
  return (index) => `${stem}.${partNumber(index)}${extension}`;
}

/** Checks the options of `splitFile`: a `TypeError` or `RangeError` for a bad one. */
export function splitConfigFor(path: string, options: SplitOptions): SplitConfig {
  const config = configFor("strings", options, "lines bytes startsWhen name header");
  const given: SplitOptions & LineOptions = options ?? {};
  const { lines, bytes, startsWhen } = given;
  if ([lines, bytes, startsWhen].filter((way) => way !== undefined).length !== 1) {
    throw new TypeError("splitFile needs exactly one of `lines`, `bytes` and `startsWhen`.");
  }
  const lossy = (["start", "end", "resume"] as const).find((name) => given[name] !== undefined) ??
    (given.unterminated === "drop" && 'unterminated: "drop"');
  if (lossy) {
    throw new TypeError(`splitFile takes no \`${lossy}\`: the parts hold every byte of the file.`);
  }
  return {
    // Without a function to show lines to, they are neither decoded nor held.
    config: startsWhen ? config : spansOnly(config),
    lines: checkLimit("lines", lines, 1) ?? Infinity,
    bytes: checkLimit("bytes", bytes, 1) ?? Infinity,
    startsWhen: checkFunction("startsWhen", startsWhen),
    name: checkFunction("name", given.name) ?? besideOriginal(path),
    header: checkBoolean("header", given.header) ?? false,
  };
}
