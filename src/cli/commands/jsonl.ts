import type { ChunkwiseError } from "../../../mod.ts";
import type { ReadCsvOptions } from "../../csv/mod.ts";
import { readJsonArray, readJsonLines, type ValueOptions } from "../../json/mod.ts";
import type { Feed } from "../../sources/handle.ts";
import { PeekableFeed } from "../../sources/peekable_feed.ts";
import { streamFeed } from "../../sources/stream_feed.ts";
import { type Arguments, type Command, valuesOf } from "../arguments.ts";
import type { CommandInput } from "../command_input.ts";
import type { CommonFlags } from "../common_flags.ts";
import { codeOf, explain } from "../explain.ts";
import { choice, wholeNumber } from "../flag_values.ts";
import { csvAsJson, doubtAbout, headerOf } from "../jsonl/csv_rows.ts";
import { compact, MemberPicker } from "../jsonl/json_text.ts";
import { type Format, MOST_PEEKED_BYTES, recogniseFormat } from "../jsonl/recognise_format.ts";
import { deliverLines } from "../result_lines.ts";
import type { Session } from "../session.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

const FORMAT_NAMES = { csv: "CSV", json: "one JSON document", jsonl: "JSON Lines" };
const CSV_FLAGS = [
  "--csv",
  "--separator",
  "--skip",
  "--no-header",
  "--trim",
  "--quote",
  "--escape",
];
/** So many bad records of an input are shown, and the rest only counted. */
const MOST_NOTES = 10;

/** What the flags ask for, checked. */
interface Conversion {
  /** The format of every input, unless it is to be recognised. */
  format: Format | undefined;
  path: string[] | undefined;
  pick: string[] | undefined;
  csv: ReadCsvOptions;
  /** Whether a bad record with this error is left out. */
  skips(error: ChunkwiseError): boolean;
}

/** The names in a list. A backslash before the separator makes it a part of a name. */
function namesIn(text: string, separator: "." | ","): string[] {
  return text.split(separator === "." ? /(?<!\\)\./ : /(?<!\\),/)
    .map((name) => name.replaceAll(`\\${separator}`, separator));
}

function conversionFor(given: Arguments, { options, hasDelimiter }: CommonFlags): Conversion {
  const { flags } = given;
  if (hasDelimiter) {
    throw new Error("jsonl takes no --delimiter. Name what separates fields with --separator.");
  }
  if (options.oversize === "truncate") {
    throw new Error("A record that is cut short is no JSON. Pass --oversize skip.");
  }
  const csvFlag = CSV_FLAGS.find((flag) => flags.has(flag));
  const from = choice(flags, "--from", ["csv", "json", "jsonl"]);
  const format = from ?? (csvFlag ? "csv" : flags.has("--path") ? "json" : undefined);
  const misplaced = format !== "csv" && csvFlag ||
    format !== "json" && flags.has("--path") && "--path";
  if (misplaced) throw new Error(`${misplaced} does not apply to ${FORMAT_NAMES[format!]}.`);
  if (flags.has("--pick") && flags.has("--no-header")) {
    throw new Error("--pick takes the names of a header, so it does not go with --no-header.");
  }
  const pick = valuesOf(given, "--pick").flatMap((list) => namesIn(list, ","));
  // A leading dot, as jq has it, is no key.
  const path = flags.get("--path")?.replace(/^\./, "");
  const quote = flags.get("--quote");
  return {
    format,
    path: path ? namesIn(path, ".") : undefined,
    pick: pick.length > 0 ? [...new Set(pick)] : undefined,
    csv: {
      separator: typeof options.csv === "object" ? options.csv.separator : undefined,
      skip: wholeNumber(flags, "--skip", 0),
      header: !flags.has("--no-header"),
      trim: flags.has("--trim"),
      quote: quote === "" ? false : quote,
      escape: flags.get("--escape"),
    },
    skips: ({ code }) =>
      flags.has("--skip-bad") || options.oversize === "skip" && code === "record_too_large",
  };
}

/** A feed as an input for a reader. */
async function* chunksOf(feed: Feed): AsyncIterable<Uint8Array> {
  try {
    for (let chunk; (chunk = await feed.next());) yield chunk;
  } finally {
    await feed.close();
  }
}

/** The records of one input, as compact JSON. */
async function* convert(
  source: CommandInput,
  { format: given, path, pick, csv, skips }: Conversion,
  session: Session,
): AsyncIterable<string[]> {
  const note = (message: string): Promise<void> => session.note(message, source.operand);
  const { encoding, invalid, maxRecordBytes } = source.options;
  const input = new PeekableFeed(streamFeed(unpackedChunks(source)));
  const format = given ?? await recogniseFormat(input, encoding);
  let [good, bad] = [0, 0];
  const options: ValueOptions = {
    encoding,
    // JSON is UTF-8, so other bytes cannot pass through.
    invalid: invalid === "replace" ? "replace" : "error",
    maxRecordBytes,
    async onError(error) {
      if (!skips(error)) throw error;
      if (++bad <= MOST_NOTES) await note(explain(error));
    },
  };
  const picker = pick && format !== "csv" ? new MemberPicker(pick) : undefined;
  function parse(text: string): string {
    JSON.parse(text);
    return picker ? picker.pick(compact(text)) : compact(text);
  }
  const guess = given
    ? ""
    : ` It was read as ${FORMAT_NAMES[format]}; --from names another format.`;
  /** Whether the only record so far may be a whole document on one line. */
  let holdsArray = false;
  /** It is held back until a record has been read, since an error says more. */
  let doubt: string | undefined;
  let batches: AsyncIterable<string[]>;
  if (format === "csv") {
    const header = await headerOf(chunksOf(input.peek(MOST_PEEKED_BYTES)), { ...options, ...csv });
    doubt = given ? undefined : doubtAbout(header);
    batches = csvAsJson(chunksOf(input.rest()), header, { ...options, ...csv, pick });
  } else if (format === "json") {
    batches = readJsonArray(chunksOf(input.rest()), { ...options, path, parse }).batches();
  } else batches = readJsonLines(chunksOf(input.rest()), { ...options, parse }).batches();
  try {
    for await (const lines of batches) {
      if (doubt && good === 0) await note(doubt);
      holdsArray = good === 0 && lines.length === 1 && /^\{.*":\[/s.test(lines[0]!);
      good += lines.length;
      yield lines;
    }
  } catch (error) {
    if (!["invalid_json", "invalid_csv", "record_too_large"].includes(codeOf(error)!)) throw error;
    throw new Error(
      explain(error) + ((error as ChunkwiseError).advice?.options.reader ? "" : guess),
    );
  }
  if (bad > 0 && good === 0) throw new Error(`Every record is bad.${guess}`);
  if (doubt && good === 0) await note(doubt);
  if (bad > 0) await note(`Skipped ${bad} of ${good + bad} records.`);
  if (holdsArray && !given && format === "jsonl") {
    await note(
      "It is read as one record. For the elements of an array in it, pass --path; " +
        "if one record is right, pass --from jsonl.",
    );
  }
  if (good > 0 && picker?.unseen.size) {
    const names = [...picker.unseen].map((name) => JSON.stringify(name)).join(" or ");
    await note(`No record has a member ${names}. Check --pick.`);
  }
}

/** `chunkwise jsonl`. */
export const command: Command = {
  help: String.raw`Usage: chunkwise jsonl [FLAGS] [INPUT...]
Turns CSV, a JSON array or JSON Lines into compact JSON Lines. Numbers in JSON
keep their digits, and every field of CSV becomes a string.

  --from csv|json|jsonl   the format (default: told by the content)
  --path a.b              the keys that lead to the array in a JSON document
  --pick a,b              only these members or columns, in this order
  --skip-bad              report bad records on standard error, and go on
  -o, --output FILE       replace FILE in one step; .gz and .zst are compressed
For CSV:
  --skip N                pass N lines before the header, such as a title
  --no-header             there is no header, and rows become arrays
  --trim                  drop the spaces around each field
  --quote CHAR            what quotes a field (default: "), or '' for nothing
  --escape CHAR           what also escapes a quote, such as '\'

Examples:
  chunkwise jsonl --pick id,total -o orders.jsonl.gz orders.csv
  chunkwise jsonl --path log.entries session.har
  chunkwise jsonl --skip-bad events.jsonl.zst

`,
  flags: {
    "--from": "string",
    "--path": "string",
    "--pick": "string",
    "--skip-bad": "boolean",
    "-o --output": "string",
    "--skip": "string",
    "--no-header": "boolean",
    "--trim": "boolean",
    "--quote": "string",
    "--escape": "string",
  },
  async run(given, common, session) {
    const { flags, operands } = given;
    const conversion = conversionFor(given, common);
    const lines = session.readOperands(
      operands,
      { ...common, notesCr: false },
      (source) => convert(source, conversion, session),
    );
    await deliverLines(lines, { delimiter: "\n", path: flags.get("-o") }, session.output);
  },
};
