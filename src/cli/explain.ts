// Words an error for the command line: the library's advice names options, and ours names flags.
import { type Advice, ChunkwiseError } from "../../mod.ts";
import { codeOf } from "../fs/node.ts";

export { codeOf };

type Wording = (values: Advice["options"][string], code: string | undefined) => string;

/** For each option that an error may advise, the advice in flags. Other options have no flag. */
const FLAG_ADVICE: Record<string, Wording> = {
  appendOnly: () => "if it is a log that only grows, pass --append-only",
  compress: () => "choose a plain name, or one that ends in .gz",
  "csv.separator": () => "convert the input to UTF-8",
  csv: () => "if quotes are plain text in this file, leave out --csv",
  decompress: () => "unpack or convert it first, and pipe it in",
  delimiter: (_, code) =>
    code === "unsupported"
      ? "choose another --delimiter, or convert the input to UTF-8"
      : "check --delimiter",
  encoding: (values) =>
    values.length > 0
      ? `pass --encoding ${values.join(" or --encoding ")}`
      : "if the file uses another encoding, name it with --encoding (such as windows-1252)",
  escape: () => "if a backslash escapes quotes in this file, pass --escape '\\'",
  headers: () => "check the URL, and whether it has expired",
  invalid: () => "pass --invalid replace",
  maxRecordBytes: () => "raise --max-record-bytes",
  maxWindowBytes: ([size]) => `if you trust the input, pass --max-window-bytes ${size}`,
  oversize: () => "pass --oversize skip or --oversize truncate",
  path: () => "give the keys that lead to the array as --path",
  pick: () => "correct --pick",
  quote: () => "if quotes are plain text in this file, pass --quote ''",
  reader: ([name]) =>
    name === "readJsonArray"
      ? "if it is one JSON document, pass --from json, or --path to its array"
      : "if it has a whole value on each line, as jq -c prints them, pass --from jsonl",
  separator: () => "name the right one with --separator",
  skip: () => "if lines such as a title come before the header, pass their number as --skip",
  trailing: () => "to accept that, pass --trailing ignore",
};

/** Messages for errors of the system, which each runtime words in its own way. */
const SYSTEM: Record<string, string> = {
  EACCES: "Permission denied.",
  EAGAIN: "It is full, and another program has made it non-blocking.",
  EDQUOT: "Disk quota exceeded.",
  EFBIG: "File too large.",
  EISDIR: "Is a directory.",
  ELOOP: "Too many levels of symbolic links.",
  ENAMETOOLONG: "File name too long.",
  ENOENT: "No such file or directory.",
  ENOSPC: "No space left on device.",
  ENOTDIR: "Not a directory.",
  EPERM: "Operation not permitted.",
  EROFS: "Read-only file system.",
};

/** Whether an error comes from the operating system. */
export function isSystemError(error: unknown): boolean {
  return /^E[A-Z]+$/.test(codeOf(error) ?? "");
}

/** The message for an option that the library refused, and so for a flag or an operand. */
function explainBadOption(error: unknown, { text, options }: Advice): string {
  if (options.csv) return "With --csv, --delimiter must not hold a quote.";
  if (options.url?.length) return `A URL must begin with ${options.url.join(", ")} or file://.`;
  if (options.url) return `It ${text}`;
  const isMalformed = options.delimiter && error instanceof TypeError;
  if (isMalformed) return "--delimiter must not hold half a surrogate pair.";
  const flag = Object.keys(options)[0]!.replace(/[A-Z]/g, "-$&").toLowerCase();
  return `--${flag} ${text}`;
}

/** What went wrong, in the terms of the command line. */
export function explain(error: unknown): string {
  const { advice, code, message = String(error) } = Object(error) as Partial<ChunkwiseError>;
  if (!advice) return SYSTEM[code ?? ""] ?? message;
  if (!(error instanceof ChunkwiseError)) return explainBadOption(error, advice);
  const problem = message.slice(0, -advice.text.length).trimEnd();
  const ways = Object.entries(advice.options)
    .flatMap(([option, values]) => FLAG_ADVICE[option]?.(values, code) ?? []).join(
      ", or ",
    );
  return ways ? `${problem} ${ways[0]!.toUpperCase()}${ways.slice(1)}.` : problem;
}
