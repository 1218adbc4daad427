import { duplicateLines, sortLines, type SortLinesOptions } from "../../fs/mod.ts";
import { encodePreserving } from "../../text/preserved_bytes.ts";
import { type Command, NUL_DELIMITER } from "../arguments.ts";
import { linesOf } from "../command_input.ts";
import { explain, isSystemError } from "../explain.ts";
import { os } from "../node.ts";
import { deliverLines } from "../result_lines.ts";

const NUMBER = /^[ \t\n]*(-?)0*(\d*)(?:\.(\d*[1-9]))?/;

/**
 * Text that sorts as the number at the start of a line does, however many digits that has. A line
 * with no number counts as 0. No key is the start of another, so more text may follow it.
 */
function numberKey(line: string): string {
  const [, minus, whole = "", fraction = ""] = NUMBER.exec(line)!;
  if (whole === "" && fraction === "") return "1";
  const length = whole.length < 9 ? whole.length : `9${String(whole.length).padStart(9, "0")}`;
  const digits = length + whole + fraction;
  if (!minus) return `2${digits} `;
  return `0${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

/** A line without NULs that sorts as `line` does: NUL becomes the bytes 1 1, and 1 becomes 1 2. */
const escapeNuls = (line: string): string =>
  line.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01");

const restoreNuls = (line: string): string =>
  line.replaceAll("\x01\x01", "\0").replaceAll("\x01\x02", "\x01");

async function* mapLines(
  batches: AsyncIterable<string[]>,
  change: (line: string) => string,
): AsyncIterable<string[]> {
  for await (const lines of batches) yield lines.map(change);
}

/** Lines as one input in UTF-8, whatever the encodings and compression that they came in. */
async function* asInput(
  batches: AsyncIterable<string[]>,
  delimiter: string,
): AsyncIterable<Uint8Array> {
  // The library drops the first BOM, which must not be that of a line.
  yield encodePreserving("\ufeff");
  for await (const lines of batches) yield encodePreserving(lines.concat("").join(delimiter));
}

/** Errors of the inputs have been put into words already, so one of the system is about TMPDIR. */
async function* blamingTempDir(batches: AsyncIterable<string[]>): AsyncIterable<string[]> {
  try {
    yield* batches;
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const why = `${explain(error)} Set TMPDIR to another folder.`;
    throw new Error(`Cannot keep temporary files in ${os.tmpdir()}: ${why}`);
  }
}

/** `chunkwise sort`. */
export const command: Command = {
  help: `Usage: chunkwise sort [FLAGS] [INPUT...]
Prints the lines of all inputs in the order of their bytes, as LC_ALL=C sort
does. What does not fit in 64 MiB goes through files in TMPDIR.

  -r, --reverse        the greatest first
  -n, --numeric-sort   by the number at the start of each line
  -u, --unique         the first of equal lines, or with -n of equal numbers
  --duplicates         only lines that occur more than once, one time each
  -o, --output FILE    replace FILE, which may be an input, in one step;
                       a name that ends in .gz or .zst is compressed

Examples:
  chunkwise sort -u -o emails.txt emails.txt
  chunkwise sort --duplicates ids-1.txt.gz ids-2.txt.gz
  du -s * | chunkwise sort -rn

`,
  flags: {
    "-r --reverse": "boolean",
    "-n --numeric-sort": "boolean",
    "-u --unique": "boolean",
    "--duplicates": "boolean",
    "-o --output": "string",
  },
  insteadOf: {
    "-z --zero-terminated": NUL_DELIMITER,
    "-T --temporary-directory": "Set TMPDIR.",
    "-k --key -t --field-separator": "It sorts whole lines. The library's sortLines takes any key.",
  },
  async run({ flags, operands }, common, session) {
    const { delimiter, csv } = common.options;
    const [reverse, unique, duplicates] = ["-r", "-u", "--duplicates"].map((f) => flags.has(f));
    // As in GNU sort, the bytes of the lines decide between equal numbers that are all kept.
    const byNumber = unique || duplicates ? numberKey : (line: string) => numberKey(line) + line;
    // The library is given the lines joined, and has to cut them at the same places. Rows of CSV with
    // two separators, or "a-" before the delimiter "--", would be cut elsewhere.
    const joinsWithNul = Boolean(csv) || delimiter.length > 1;
    const joint = joinsWithNul ? "\0" : delimiter;
    const options: SortLinesOptions = {
      by: flags.has("-n") ? byNumber : undefined,
      delimiter: joint,
      encoding: "utf-8",
      invalid: "preserve",
      maxRecordBytes: Infinity,
    };
    let lines = session.readOperands(
      operands,
      common,
      (source) => linesOf(source, { disposition: "discard" }),
    );
    if (joinsWithNul) lines = mapLines(lines, escapeNuls);
    if (duplicates) {
      lines = duplicateLines(asInput(lines, joint), options).map(({ value }) => value).batches();
    }
    if (!duplicates || reverse) {
      lines = sortLines(asInput(lines, joint), { ...options, reverse, unique }).batches();
    }
    if (joinsWithNul) lines = mapLines(lines, restoreNuls);
    await deliverLines(blamingTempDir(lines), { delimiter, path: flags.get("-o") }, session.output);
  },
};
