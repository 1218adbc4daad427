import { type LineOptions, readLines } from "../../mod.ts";
import { compressionOf } from "../compress/signatures.ts";
import { CommandInput } from "./command_input.ts";
import type { CommonFlags } from "./common_flags.ts";
import { codeOf, explain } from "./explain.ts";
import { process } from "./node.ts";
import { nameOf } from "./operand_names.ts";
import { standardOutput } from "./output.ts";
import { ProgressBar } from "./progress_bar.ts";

const CR_NOTE = "Its lines seem to end in CR, and only LF ends a line. Pass --delimiter '\\r'.";

/** One run of the command: what it prints, and how it ends. */
export class Session {
  /** The exit status so far. */
  status = 0;
  /** Set by a command that needs no more of its inputs. */
  isDone = false;
  readonly #bar = new ProgressBar();
  readonly output = standardOutput(this.#bar, (error) => this.#exitOnOutputError(error));

  /** Opens each input in turn for `work`. One that fails is reported, and the others still run. */
  async forEachOperand(
    operands: string[],
    common: CommonFlags,
    work: (source: CommandInput) => Promise<void>,
  ): Promise<void> {
    for (const source of this.#sourcesOf(operands, common)) {
      try {
        await source.open();
        await work(source);
      } catch (error) {
        await this.fail(error, source.operand);
      }
      await this.#finish(source, common);
      if (this.isDone) break;
    }
    this.#bar.erase();
  }

  /** What `read` gives for each input in turn, for a result that needs them all. A failure ends it. */
  async *readOperands<T>(
    operands: string[],
    common: CommonFlags,
    read: (source: CommandInput) => AsyncIterable<T>,
  ): AsyncIterable<T> {
    for (const source of this.#sourcesOf(operands, common)) {
      try {
        await source.open();
        yield* read(source);
      } catch (error) {
        throw new Error(`${nameOf(source.operand)}: ${explain(error)}`, { cause: error });
      } finally {
        await this.#finish(source, common);
      }
    }
    this.#bar.erase();
  }

  *#sourcesOf(operands: string[], common: CommonFlags): Iterable<CommandInput> {
    for (const operand of operands.length > 0 ? operands : ["-"]) {
      yield new CommandInput(operand, common, (progress) => this.#bar.update(progress));
    }
  }

  async #finish(source: CommandInput, common: CommonFlags): Promise<void> {
    await source.close();
    if (common.notesCr && await endsLinesWithCr(source.firstBytes, common.options)) {
      await this.note(CR_NOTE, source.operand);
    }
  }

  /** Reports an error. */
  fail(error: unknown, operand?: string): Promise<void> {
    this.status = 2;
    return this.note(explain(error), operand);
  }

  /** Writes one line to standard error, after all the output so far. */
  async note(message: string, operand?: string): Promise<void> {
    await this.output.flush();
    await this.#writeError(operand === undefined ? message : `${nameOf(operand)}: ${message}`);
  }

  #writeError(message: string): Promise<unknown> {
    this.#bar.erase();
    const line = message.replace(/\p{Cc}/gu, (char) => {
      return `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
    });
    const { stderr } = process;
    // With standard error closed there is nobody left to tell.
    if (stderr.listenerCount("error") === 0) stderr.on("error", () => {});
    return new Promise((resolve) => stderr.write(`chunkwise: ${line}\n`, resolve));
  }

  async #exitOnOutputError(error: unknown): Promise<void> {
    this.#bar.erase();
    // A reader that has seen enough is no error. Where the pipe is a socket, it may be a reset.
    if (["EPIPE", "ECONNRESET"].includes(codeOf(error)!)) process.exit(this.status);
    await this.#writeError(`standard output: ${explain(error)}`);
    process.exit(2);
  }
}

/** Whether an input's first bytes hold lines that end in a lone CR, and none that ends in LF. */
async function endsLinesWithCr(
  firstBytes: Uint8Array,
  { encoding, csv }: LineOptions,
): Promise<boolean> {
  if (!firstBytes.includes(0x0d) && !compressionOf(firstBytes, true)) return false;
  const options: LineOptions = { encoding, csv, disposition: "suffix", invalid: "replace" };
  let count = 0;
  try {
    for await (const line of readLines(firstBytes, options)) {
      if (line.endsWith("\n")) return false;
      count++;
    }
  } catch {
    // The first bytes may stop in the middle of compressed data, or of a quoted field.
  }
  return count > 1;
}
