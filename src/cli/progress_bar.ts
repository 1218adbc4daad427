import type { Progress } from "../../mod.ts";
import { fs, process, tty } from "./node.ts";

/** Work that is over, or prints something, within this time needs no bar. */
const QUIET_MS = 500;
const REDRAW_MS = 100;
const CELLS = 24;

function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${" KMGT"[power]}iB`;
}

function render({ bytesRead, totalBytes }: Progress): string {
  if (!totalBytes) return `${formatBytes(bytesRead)} read`;
  const share = Math.min(1, bytesRead / totalBytes);
  const cells = "#".repeat(Math.floor(share * CELLS)).padEnd(CELLS, "-");
  return `${String(Math.floor(share * 100)).padStart(3)}% [${cells}] ` +
    `${formatBytes(bytesRead)} of ${formatBytes(totalBytes)}`;
}

function outputKind(): "terminal" | "pipe" | "file" {
  if (tty.isatty(1)) return "terminal";
  const stats = fs.fstatSync(1);
  return stats.isFile() || stats.isCharacterDevice() ? "file" : "pipe";
}

/** A bar on standard error, if that is a terminal. It keeps out of the way of the output. */
export class ProgressBar {
  readonly #output = tty.isatty(2) ? outputKind() : undefined;
  /** When it may next be drawn. */
  #due = this.#output ? performance.now() + QUIET_MS : Infinity;
  #width = 0;

  update(progress: Progress): void {
    const now = performance.now();
    if (now < this.#due) return;
    this.#due = now + REDRAW_MS;
    // A line that wraps could not be erased.
    const text = render(progress).padEnd(this.#width).slice(0, (process.stderr.columns || 80) - 1);
    this.#width = text.length;
    process.stderr.write(`\r${text}`);
  }

  erase(): void {
    if (this.#width > 0) process.stderr.write(`\r${" ".repeat(this.#width)}\r`);
    this.#width = 0;
  }

  beforeOutput(): void {
    if (this.#output === "file") return;
    this.erase();
    this.#due = Infinity;
  }

  /** The reader of a pipe may print to the terminal at any time, so there the bar stays away. */
  afterOutput(endsLine: boolean): void {
    if (this.#output === "terminal" && endsLine) this.#due = performance.now() + QUIET_MS;
  }
}
