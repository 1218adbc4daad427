import { splitFile, type SplitOptions } from "../../fs/mod.ts";
import type { Command } from "../arguments.ts";
import { type CommandInput, compressionOf } from "../command_input.ts";
import { codeOf, explain } from "../explain.ts";
import { badValue, byteSize, type Flags, wholeNumber } from "../flag_values.ts";
import { isDeno, os, paths, process } from "../node.ts";
import { withTempCopy } from "../temp_copy.ts";

/** The text of a part's path before and after its number. */
type Template = [before: string, after: string];

/** A part's number as in the default names of `splitFile`, which sort: `99999`, `a_100000`. */
export function partNumber(index: number): string {
  const digits = String(index).padStart(5, "0");
  return digits.length > 5 ? `${"abcdefghijk"[digits.length - 6]}_${digits}` : digits;
}

function cutsFor(flags: Flags): SplitOptions {
  if (["--lines", "--bytes", "--pattern"].filter((flag) => flags.has(flag)).length !== 1) {
    throw new Error("split needs exactly one of --lines, --bytes and --pattern.");
  }
  const text = flags.get("--pattern");
  if (text === undefined) {
    return { lines: wholeNumber(flags, "--lines", 1), bytes: byteSize(flags, "--bytes") };
  }
  try {
    const pattern = new RegExp(text, "u");
    return { startsWhen: (line) => pattern.test(line) };
  } catch {
    throw badValue("--pattern", "a JavaScript regular expression, as with the u flag", text);
  }
}

function templateFor(flags: Flags): Template | undefined {
  const text = flags.get("--output");
  if (text === undefined) return undefined;
  const pieces = text.split("{}");
  if (pieces.length === 2) return pieces as Template;
  throw badValue("--output", "a path with one {} for the number, such as part-{}.log", text);
}

/** Beside a file, without its `.gz` or `.zst`. Input that has no name goes to the current folder. */
function templateBeside({ operand, path, firstBytes }: CommandInput): Template | undefined {
  if (!path || operand === "-") return undefined;
  const plain = compressionOf(firstBytes) ? path.replace(/\.(gz|zst)$/i, "") : path;
  const extension = paths.extname(plain);
  return [`${plain.slice(0, plain.length - extension.length)}.`, extension];
}

async function splitSource(source: CommandInput, options: SplitOptions): Promise<string[]> {
  return await interruptible(async (signal) => {
    try {
      if (source.path) return await splitFile(source.path, { ...options, signal });
    } catch (error) {
      if (codeOf(error) !== "not_seekable") throw error;
    }
    const splitCopy = ({ path }: { path: string }) => splitFile(path, { ...options, signal });
    return await withTempCopy(source, { named: true, signal }, splitCopy);
  });
}

/** `chunkwise split`. */
export const splitCommand: Command = {
  flags: {
    "--lines": "string",
    "--bytes": "string",
    "--pattern": "string",
    "--output": "string",
    "--header": "boolean",
  },
  async run({ flags, operands }, common, session) {
    const given: SplitOptions = {
      ...cutsFor(flags),
      // Split at LF or CRLF, so that `$` in --pattern also matches on CRLF lines.
      ...(common.hasDelimiter ? {} : { delimiter: undefined, allowCR: false }),
      disposition: "discard",
      header: flags.has("--header"),
    };
    const chosen = templateFor(flags);
    // Inputs that share a template also share one sequence of numbers.
    let partsSoFar = 0;
    await session.forEachOperand(operands, common, async (source) => {
      const beside = chosen ? undefined : templateBeside(source);
      const [before, after] = beside ?? chosen ?? ["part.", ""];
      let part: string | undefined;
      const name = (index: number) =>
        part = before + partNumber(beside ? index : partsSoFar + index) + after;
      const written = await splitSource(source, { ...source.options, ...given, name })
        .catch((error) => Promise.reject(part ? blamePart(error, part) : error));
      if (!beside) partsSoFar += written.length;
      await session.output.write(written.map((path) => `${path}\n`).join(""));
    });
  },
};

/** An error of the system once parts are being written is about the latest of them. */
function blamePart(error: unknown, part: string): unknown {
  const code = codeOf(error) ?? "";
  if (!/^E[A-Z]+$/.test(code)) return error;
  const why = code === "EEXIST" ? "It exists already." : explain(error);
  return new Error(`Cannot write ${part}: ${why} Choose other names with --output.`);
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs `work`. A signal to end the process aborts it, and takes effect once it has cleared up. */
async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  const listeners = SIGNALS.map((name) => [name, () => stop.abort(name)] as const);
  for (const [name, listener] of listeners) process.on(name, listener);
  try {
    return await work(stop.signal);
  } finally {
    for (const [name, listener] of listeners) process.off(name, listener);
    if (stop.signal.aborted) {
      const name: (typeof SIGNALS)[number] = stop.signal.reason;
      // A shell stops its script only if the command died of the signal.
      process.kill(process.pid, name);
      // Deno acts on the signal in another thread, which `exit` would overtake on a busy machine.
      if (isDeno) await new Promise((resolve) => setTimeout(resolve, 2000));
      process.exit(128 + os.constants.signals[name]);
    }
  }
}
