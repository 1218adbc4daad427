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
  throw new Error("For files, chunkwise needs Deno 2.1, Bun 1.2 or Node 20.16, or a later one.");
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

/** Writes once at the position of the descriptor, and tells how many bytes that was. */
export function writeSome(fd: number, bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    const done = (error: unknown, length: number) => error ? reject(error) : resolve(length);
    nodeModule("fs").write(fd, bytes, 0, bytes.length, null, done);
  });
}

/** Writes all the bytes. It loops, because a disk that fills up takes a part of them before it fails. */
export async function writeAll(fd: number, bytes: Uint8Array, write = writeSome): Promise<void> {
  while (bytes.length > 0) {
    const length = await write(fd, bytes);
    if (length === 0) throw new Error("Cannot write the file: it takes no more bytes.");
    bytes = bytes.subarray(length);
  }
}

/** Waits until a file is on the disk, except under Node's permission model, which forbids that. */
export function syncFile(fd: number): Promise<void> {
  return new Promise((resolve, reject) => {
    if (nodeModule("process").permission) resolve();
    else nodeModule("fs").fsync(fd, (error) => error ? reject(error) : resolve());
  });
}
