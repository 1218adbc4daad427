import { wrongType } from "../../base/checks.ts";
import { abortable } from "../../base/waiting.ts";
import { type Config, configFor, spansOnly } from "../../blocks/config.ts";
import { findRanges } from "../../blocks/find_ranges.ts";
import type { LineOptions, Span } from "../../blocks/options.ts";
import { nodeModule } from "../node.ts";
import { isPath } from "../paths.ts";
import { type JobFile, withJobFile, type WorkerOptions } from "./job_file.ts";
import { explainCloneError, loadMapper, runMapper } from "./mapper.ts";
import { runThreads } from "./run_threads.ts";

/** The fewest bytes for a thread. It is low, because a mapper may spend long on each line. */
const LEAST_SHARE = 1024 * 1024;

/** Options for {@linkcode mapFile}. Only `onProgress` may be a function. */
export interface MapFileOptions extends Omit<LineOptions, "onOversize">, WorkerOptions {
  /** `"gzip"`, `"zstd"`, or `false` for none. By default both are recognised. */
  decompress?: false | "gzip" | "zstd" | undefined;
}

/**
 * Cuts a file into one range for each worker thread, calls the default export of a module,
 * `(lines, range, source) => result`, on each, and gives the results in file order. Less than 2 MiB,
 * a pipe, and compressed data that has no `index` are one range, mapped in the calling thread.
 * An empty file has no ranges.
 *
 * `moduleUrl` is a URL or a path. A relative path starts at the working directory: for a module
 * beside your own, pass `new URL("./job.js", import.meta.url)`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { mapFile } from "@chunkwise/core/fs";
 *
 * const folder = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${folder}/numbers.txt`, "1\n2\n3\n");
 * await Deno.writeTextFile(
 *   `${folder}/sum.mjs`,
 *   `export default async function (lines) {
 *     let sum = 0;
 *     for await (const line of lines) sum += Number(line);
 *     return sum;
 *   }`,
 * );
 * const sums = await mapFile<number>(`${folder}/numbers.txt`, `${folder}/sum.mjs`);
 * assert.equal(sums.reduce((a, b) => a + b, 0), 6);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function mapFile<T = unknown>(
  path: string | URL,
  moduleUrl: string | URL,
  options?: MapFileOptions,
): Promise<T[]> {
  const config = configFor("strings", options, "workers index");
  const given = { ...options };
  const url = resolveModule(moduleUrl);
  for (const [name, value] of Object.entries(given)) {
    if (typeof value !== "function" || name === "onProgress") continue;
    throw new TypeError(`\`${name}\` cannot be a function here: it could not go to a thread.`);
  }
  return await withJobFile(path, given, config, async (file) => {
    const ranges = await abortable(rangesOf(file, config), config.signal);
    if (ranges.length > 1) {
      const job = file.job(ranges);
      return await runThreads(ranges.map((_, index) => ({ ...job, map: { url, index } })), config);
    }

    const mapper = await abortable(loadMapper(url), config.signal);
    async function mapHere(range: Span): Promise<unknown> {
      const result = await runMapper(mapper, file.source, range, file.options as LineOptions);
      // Cloned as in a thread, so that a mapper which works on a small file works on a large one.
      return explainCloneError(range, () => structuredClone(result));
    }
    return await abortable(Promise.all(ranges.map(mapHere)), config.signal);
  }) as T[];
}

async function rangesOf({ inspected, threads }: JobFile, config: Config): Promise<Span[]> {
  if (!inspected) return [{ start: config.resume?.offset ?? config.start, end: config.end }];
  const parts = threads(LEAST_SHARE);
  if (parts === 1) {
    const { size, format: { bom }, config: { start, end } } = inspected;
    return size > bom ? [{ start, end: Math.max(start, Math.min(end, size)) }] : [];
  }
  // No record is too long to be cut around. Faults and progress are left to the readers.
  const spans = { ...spansOnly(inspected.config), onProgress: undefined };
  return (await findRanges({ ...inspected, config: spans }, { parts })).ranges;
}

function resolveModule(moduleUrl: string | URL): string {
  if (!isPath(moduleUrl)) throw wrongType("moduleUrl", "the URL or path of a module", moduleUrl);
  // One letter before the colon is a Windows drive.
  const isUrl = moduleUrl instanceof URL || /^[a-z][a-z\d+.-]+:/i.test(moduleUrl);
  return isUrl ? String(moduleUrl) : nodeModule("url").pathToFileURL(moduleUrl).href;
}
