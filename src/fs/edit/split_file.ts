import { checkBoolean, checkFunction, checkLimit } from "../../base/checks.ts";
import { type Config, configFor, spansOnly } from "../../blocks/config.ts";
import type { InspectedInput } from "../../blocks/inspect.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { linesWhere, type LineTest } from "../../blocks/pick_lines.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import { declaredSeparator } from "../../scan/csv_sample.ts";
import { readRange } from "../../sources/handle.ts";
import { nodeModule } from "../node.ts";
import { partNumber, writeParts } from "../part_files.ts";
import { checkPath } from "../paths.ts";
import { withOriginalFile } from "./original_file.ts";
import { RangeCopier } from "./range_copier.ts";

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
interface SplitConfig {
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

/** How many lines `header` repeats: in CSV, a first line such as `sep=;` comes before the header. */
async function headerLength({ handle, size, format, config }: InspectedInput): Promise<number> {
  if (!config.csv) return 1;
  const front = await readRange(handle, format.bom, Math.min(size, format.bom + 256));
  const [first] = format.encoding.decode(front).split(config.delimiter as string ?? /[\r\n]/);
  return declaredSeparator(first!) ? 2 : 1;
}

/** Gives a function that tells, for one block after another, where in it new parts start. */
function cutFinder(
  split: SplitConfig,
  inspected: InspectedInput,
  headerLines: number,
): (block: Block, headerEnd: number) => number[] {
  const { lines, bytes, startsWhen } = split;
  // The first part takes the first line after the header, whatever that is like.
  const firstLine = headerLines + 1;
  const starts: LineTest = (line, number) => number >= firstLine && startsWhen!(line, number);
  let number = 1;
  let partLine = firstLine;
  let partStart: number | undefined;
  return (block, headerEnd) => {
    const first = number;
    number += block.count;
    if (startsWhen) {
      return linesWhere("startsWhen", starts, block, first, inspected)
        .filter((i) => first + i > firstLine)
        .map((i) => spanStart(block, i));
    }
    const cuts: number[] = [];
    const isFull = (count: number): boolean =>
      first + count - partLine > lines ||
      headerEnd + spanStart(block, count) - (partStart ?? headerEnd) > bytes;
    if (!isFull(block.count)) return cuts;
    for (let i = 0; i < block.count; i++) {
      if (first + i <= partLine || !isFull(i + 1)) continue;
      partLine = first + i;
      cuts.push(partStart = spanStart(block, i));
    }
    return cuts;
  };
}

/**
 * Cuts a file into parts of whole lines, and gives their paths. Joined, they are the original byte
 * for byte, unless `header` repeats line 1. It overwrites nothing, and if it fails it removes the
 * parts that it wrote.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { splitFile } from "@chunkwise/core/fs";
 *
 * const folder = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${folder}/ids.csv`, "id\n1\n2\n3\n");
 * const paths = await splitFile(`${folder}/ids.csv`, { lines: 2, header: true });
 * assert.deepEqual(paths.map((path) => Deno.readTextFileSync(path)), ["id\n1\n2\n", "id\n3\n"]);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function splitFile(path: string | URL, options: SplitOptions): Promise<string[]> {
  const source = checkPath("path", path);
  const split = splitConfigFor(source, options);
  return await withOriginalFile(source, split.config, async ({ inspected, stats, next }) => {
    if (inspected.size === 0) return [];
    const copier = new RangeCopier(inspected, "Split it elsewhere");
    const headerLines = split.header ? await headerLength(inspected) : 0;
    const cutsIn = cutFinder(split, inspected, headerLines);
    let headerEnd = 0;
    let done = 0;
    async function copyParts(begin: () => Promise<number>): Promise<void> {
      copier.begin(await begin());
      for (let block, passed = 0; (block = await next()); passed += block.count) {
        if (passed < headerLines) {
          headerEnd = spanStart(block, Math.min(headerLines - passed, block.count));
        }
        for (const cut of cutsIn(block, headerEnd)) {
          split.config.signal?.throwIfAborted();
          await copier.copy(done, done = cut, block);
          await copier.flush();
          copier.begin(await begin());
          await copier.copy(0, headerEnd);
        }
        await copier.copy(done, done = block.end, block);
      }
      // A file that is only a BOM has no blocks.
      await copier.copy(done, inspected.size);
      await copier.flush();
    }
    return await writeParts(
      split.name,
      stats,
      (begin) => copyParts(begin).finally(() => copier.settle()),
    );
  });
}
