import { codeOf, writeAll, writeSome } from "../fs/node.ts";
import { TextWriter } from "../fs/text_writer.ts";
import { isDeno, process, tty } from "./node.ts";
import type { ProgressBar } from "./progress_bar.ts";

/** What a command prints to. */
export type Printer = Pick<TextWriter, "write">;

/** Standard output. `onError` has to end the process: after an error, nothing that waits goes on. */
export function standardOutput(bar: ProgressBar, onError: (error: unknown) => void): TextWriter {
  // The stream is slower than the descriptor, but knows how to write text to a Windows console.
  let viaStream = tty.isatty(1);
  async function write(fd: number, bytes: Uint8Array): Promise<number> {
    try {
      if (!viaStream) return await writeSome(fd, bytes);
    } catch (error) {
      // Another process has made the pipe non-blocking. Only the stream can wait for such a one.
      // Deno cannot, and does not tell how much it wrote first: trying again would repeat that.
      if (codeOf(error) !== "EAGAIN" || isDeno) throw error;
      viaStream = true;
    }
    return await toStream(bytes);
  }
  return new TextWriter({
    async write(bytes) {
      bar.beforeOutput();
      await writeAll(1, bytes, write).catch((error) => new Promise(() => onError(error)));
      bar.afterOutput(bytes.at(-1) === 0x0a);
    },
  });
}

function toStream(bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    const { stdout } = process;
    stdout.once("error", reject).write(bytes, (error) => {
      if (error) return reject(error);
      stdout.off("error", reject);
      resolve(bytes.length);
    });
  });
}
