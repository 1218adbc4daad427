import {
  fromUrl,
  type Input,
  type LineOptions,
  type Progress,
  readChunks,
  readLines,
  type SeekableSource,
  type Span,
} from "../../mod.ts";
import { fromFile } from "../fs/mod.ts";
import type { Access } from "../fs/part_files.ts";
import type { CommonFlags } from "./common_flags.ts";
import { Buffer, fs, type NodeFile, process, tty, urls } from "./node.ts";
import { isUrl } from "./operand_names.ts";

/** How many of the first bytes of an input are looked at. */
const FIRST_BYTES = 16 * 1024;

const namesUtf8 = (encoding: string): boolean => /utf-?8\s*$/i.test(encoding);

/** Whether text with these first bytes is read as UTF-8, as far as a glance can tell. */
export function seemsUtf8(firstBytes: Uint8Array, options: CommonFlags["options"]): boolean {
  if (options.encoding !== undefined) return namesUtf8(options.encoding);
  const hasWideBom = [0xfffe, 0xfeff].includes(firstBytes[0]! << 8 | firstBytes[1]!);
  return !hasWideBom &&
    (options.delimiter.includes("\0") || !firstBytes.subarray(0, 1024).includes(0));
}

/** The path that an operand names, unless that is standard input or a URL of something remote. */
export function pathOf(operand: string): string | undefined {
  if (!isUrl(operand)) return operand === "-" ? undefined : operand;
  return /^file:/i.test(operand) ? urls.fileURLToPath(operand) : undefined;
}

type Chunks = AsyncIterable<Uint8Array> | Uint8Array[];

/** What an operand names: a file, a URL or standard input. */
export class CommandInput {
  readonly operand: string;
  /** The options to read it with. */
  readonly options: CommonFlags["options"];
  /** Its bytes, to be read once from the front. */
  input!: Input;
  /** For a regular file or a URL, its bytes as a source. A URL may still prove unable to seek. */
  seekable: SeekableSource | undefined;
  /** The path of a regular file. */
  path: string | undefined;
  /** Set while `input` and `seekable` are the unpacked bytes of a compressed file, by its index. */
  isUnpacked = false;
  /** Its first bytes. A regular file has them once it is open, other input as it is read. */
  firstBytes: Uint8Array = new Uint8Array(0);
  /** Its size, or failing that the bytes read so far. */
  size = 0;
  readonly #appendOnly: boolean;
  #file: NodeFile | undefined;
  /** The size that a server gave. */
  #total: number | undefined;

  constructor(operand: string, common: CommonFlags, show: (progress: Progress) => void) {
    this.operand = operand;
    this.#appendOnly = common.appendOnly;
    const isKeyboard = operand === "-" && tty.isatty(0);
    this.options = {
      ...common.options,
      onProgress: ({ bytesRead, totalBytes = this.#total }) => {
        this.size = totalBytes ?? bytesRead;
        if (!isKeyboard) show({ bytesRead, totalBytes });
      },
    };
  }

  /** The UTF-8 BOM, or "". The library drops it, and the GNU tools print it with line 1. */
  get bom(): string {
    const found = [0xef, 0xbb, 0xbf].every((byte, i) => this.firstBytes[i] === byte);
    return found && namesUtf8(this.options.encoding ?? "utf-8") ? "\ufeff" : "";
  }

  /** Who may use it, if it is a regular file. A pipe or a URL has no access to hand on. */
  get access(): Access | undefined {
    const { operand, path } = this;
    const stats = path ? fs.statSync(path) : operand === "-" ? fs.fstatSync(0) : undefined;
    return stats?.isFile() ? stats : undefined;
  }

  async open(): Promise<void> {
    const { operand } = this;
    const path = pathOf(operand);
    if (path !== undefined) await this.#openPath(path);
    else if (operand === "-") {
      const stdin = takeStandardInput();
      if (typeof stdin === "string") await this.#openPath(stdin);
      else this.input = this.#noteFirstBytes(stdin);
    } else {
      this.seekable = fromUrl(operand, { appendOnly: this.#appendOnly });
      const onProgress = ({ totalBytes }: Progress) => this.#total = totalBytes;
      this.input = this.#noteFirstBytes(readChunks(this.seekable, { onProgress }));
    }
  }

  /** Reads the first bytes of a seekable input, unless they are known. */
  async readFirstBytes(): Promise<void> {
    if (this.firstBytes.length > 0 || !this.seekable) return;
    const chunks = await readChunks(this.seekable, { end: FIRST_BYTES }).toArray();
    this.firstBytes = Buffer.concat(chunks);
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async #openPath(path: string): Promise<void> {
    const stats = await fs.promises.stat(path);
    if (stats.isDirectory()) throw new Error("Is a directory.");
    if (!stats.isFile()) {
      this.input = this.#noteFirstBytes(readChunks(fromFile(path)));
      return;
    }
    // One descriptor for all passes, so that they read one file even if it is rotated meanwhile.
    this.#file = await fs.promises.open(path, "r");
    this.input = this.seekable = fromFile(this.#file);
    this.path = path;
    await this.readFirstBytes();
  }

  async *#noteFirstBytes(chunks: Chunks): AsyncIterable<Uint8Array> {
    let seen = 0;
    for await (const chunk of chunks) {
      if (seen < FIRST_BYTES) {
        const added = chunk.subarray(0, FIRST_BYTES - seen);
        this.firstBytes = Buffer.concat([this.firstBytes.subarray(0, seen), added]);
      }
      seen += chunk.length;
      yield chunk;
    }
  }
}

let isStandardInputTaken = false;

/** A path for the file that standard input is redirected from, if none of it has been read yet. */
function redirectedFile(): string | undefined {
  try {
    if (!fs.fstatSync(0).isFile()) return undefined;
    // No runtime tells the position of a descriptor, but Linux does.
    if (!/^pos:\s*0$/m.test(fs.readFileSync("/proc/self/fdinfo/0", "latin1"))) return undefined;
    fs.closeSync(fs.openSync("/proc/self/fd/0", "r"));
    return "/proc/self/fd/0";
  } catch {
    return undefined;
  }
}

/** Standard input, as a path where that can be had. Only the first call gets any of it. */
function takeStandardInput(): string | Chunks {
  if (isStandardInputTaken) return [];
  isStandardInputTaken = true;
  // Node would read it as empty.
  if (fs.fstatSync(0).isDirectory()) throw new Error("Is a directory.");
  return redirectedFile() ?? process.stdin;
}

/** The lines of an input, or of a range of it, in batches. As in the GNU tools, line 1 has the BOM. */
export async function* linesOf(
  source: CommandInput,
  options: Partial<Span> & Pick<LineOptions, "disposition"> = {},
): AsyncIterable<string[]> {
  const { start = 0, end } = options;
  if (start === end) return;
  let atFront = start === 0;
  for await (const lines of readLines(source.input, { ...source.options, ...options }).batches()) {
    if (atFront) lines[0] = source.bom + lines[0];
    atFront = false;
    yield lines;
  }
  if (atFront && source.bom) yield [source.bom];
}
