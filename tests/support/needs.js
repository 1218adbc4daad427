// Programs that some tests drive, and that a machine may lack.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";

const otherNames = { chromium: ["chromium-browser", "google-chrome"] };

/** The variable that may hold a program's path: CHUNKWISE_REDIS_SERVER for "redis-server". */
const variableFor = (program) => `CHUNKWISE_${program.toUpperCase().replaceAll("-", "_")}`;

function find(program) {
  const given = process.env[variableFor(program)];
  if (given) return existsSync(given) ? given : undefined;
  const folders = [...(process.env.PATH ?? "").split(delimiter).filter(Boolean), "/usr/sbin"];
  return [program, ...otherNames[program] ?? []]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

const missing = (program) =>
  `${program} is not installed: put it on the PATH, or its path in ${variableFor(program)}`;

/** The path of a program. It throws if there is none. */
export function pathOf(program) {
  const path = find(program);
  if (!path) throw new Error(missing(program));
  return path;
}

/**
 * Options for a test that needs these programs: `test(name, needs("nginx"), …)`. If one is missing
 * the test is skipped, unless CHUNKWISE_NO_SKIP is set: then it runs, and `pathOf` fails it.
 */
export function needs(...programs) {
  const absent = programs.filter((program) => !find(program));
  if (absent.length === 0 || process.env.CHUNKWISE_NO_SKIP) return {};
  return { skip: absent.map(missing).join("; ") };
}
