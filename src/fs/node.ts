import { builtinModule } from "../base/runtime.ts";

/** The `node:` modules that this entry uses. */
interface Modules {
  buffer: typeof import("node:buffer");
  fs: typeof import("node:fs");
  os: typeof import("node:os");
  path: typeof import("node:path");
  process: typeof import("node:process");
  timers: typeof import("node:timers");
  tty: typeof import("node:tty");
  url: typeof import("node:url");
  worker_threads: typeof import("node:worker_threads");
  zlib: typeof import("node:zlib");
}

/** An open file. */
export type NodeFile = Awaited<ReturnType<Modules["fs"]["promises"]["open"]>>;

/** What is known of a file, with exact times and inode numbers. */
export type Stats = import("node:fs").BigIntStats;

const loaded: Partial<Modules> = {};

/** A `node:` module. It is looked up on first use, so that importing this entry never fails. */
export function nodeModule<Name extends keyof Modules>(name: Name): Modules[Name] {
  const module = (loaded[name] ??= builtinModule<never>(`node:${name}`)!) as
    | Modules[Name]
    | undefined;
  if (module) return module;
  throw new Error("@chunkwise/core/fs needs Deno 2.1, Bun 1.2 or Node 20.16, or a later one.");
}

/** The `code` of an error of the system or of the library. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** The device and inode, which tell existing files apart. Windows needs all 64 bits of them. */
export function identityOf({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}:${ino}`;
}

/** The identity of the file that a path leads to, if there is one. */
export function identityAt(path: string): string | undefined {
  const stats = nodeModule("fs").statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && identityOf(stats);
}

/** The part of an open file that writes. */
interface Writable {
  write(bytes: Uint8Array, at: number, length: number): Promise<{ bytesWritten: number }>;
}

/** Writes all the bytes. It loops, because a disk that fills up takes a part of the bytes before it reports an error. */
export async function writeAll(sink: Writable, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) {
    const { bytesWritten } = await sink.write(bytes, at, bytes.length - at);
    if (bytesWritten === 0) throw new Error("Cannot write the file: it takes no more bytes.");
    at += bytesWritten;
  }
}
