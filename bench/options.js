// The command line.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { runtimes } from "../scripts/runtimes.js";
import { rows } from "./rows.js";

export const usage = `Usage: npm run bench -- [ROW...] [OPTION...]

  --runtime NAME     deno, bun or node; may be repeated (default: all three)
  --runs N           runs of each peer and limit, of which the best counts (default: 3)
  --rounds N         turns for the library and its best rival; the best of each counts (default: 9)
  --size MIB         size of the main log; every input scales with it (default: 256)
  --no-peers         leave out the JavaScript peers; the GNU tools and the limits still run
  --dir FOLDER       keep the inputs there and reuse them (all rows need 11 GiB)
  --import-map FILE  an import map that tells Deno where @std/streams is
  --write            rewrite the table in docs/performance.md and draw docs/performance.svg

Rows (a first word, such as "find", chooses all that begin with it):
${rows.map(({ name, title }) => `  ${name.padEnd(19)}${title.replaceAll("`", "")}`).join("\n")}`;

const isChosenBy = (word, { name }) => name === word || name.startsWith(`${word}-`);

function wholeNumber(flag, text) {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${flag} takes a whole number from 1, not ${text}`);
  return Number(text);
}

/** `from` is the folder at which relative paths start. */
export function parseOptions(args, from) {
  const { values, positionals: words } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      runtime: { type: "string", multiple: true, default: Object.keys(runtimes) },
      runs: { type: "string", default: "3" },
      rounds: { type: "string", default: "9" },
      size: { type: "string", default: "256" },
      "no-peers": { type: "boolean" },
      dir: { type: "string" },
      "import-map": { type: "string" },
      write: { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
  });
  for (const word of words) {
    if (!rows.some((row) => isChosenBy(word, row))) throw new Error(`There is no row ${word}`);
  }
  for (const name of values.runtime) {
    if (!Object.hasOwn(runtimes, name)) throw new Error(`There is no runtime ${name}`);
  }
  return {
    rows: rows.filter((row) => words.length === 0 || words.some((word) => isChosenBy(word, row))),
    runtimes: [...new Set(values.runtime)],
    runs: wholeNumber("--runs", values.runs),
    rounds: wholeNumber("--rounds", values.rounds),
    size: wholeNumber("--size", values.size),
    peers: !values["no-peers"],
    dir: values.dir && resolve(from, values.dir),
    importMap: values["import-map"] && resolve(from, values["import-map"]),
    write: values.write,
    help: values.help,
  };
}
