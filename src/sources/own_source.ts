import { requireInteger } from "../base/checks.ts";
import { operate } from "../base/operate.ts";
import { type Handle, readRange, requireSize } from "./handle.ts";
import type { SeekableSource } from "./input.ts";

const openers = new WeakMap<object, { open: () => Handle; methods: SeekableSource }>();

/** Runs `use` on a handle, and closes it. */
function once<T>(handle: Handle, use: (handle: Handle) => Promise<T>): Promise<T> {
  return operate(handle, undefined, () => use(handle));
}

async function read(handle: Handle, offset: number, length: number): Promise<Uint8Array> {
  const end = requireInteger("offset", offset, 0) + requireInteger("length", length, 0);
  const size = await requireSize(handle);
  return readRange(handle, Math.min(offset, size), Math.min(end, size));
}

/** The public face of one of the library's own sources. `open` makes a handle per operation. */
export function handleSource(open: () => Handle): SeekableSource {
  const source: SeekableSource = {
    size: () => once(open(), requireSize),
    read: (offset, length) => once(open(), (handle) => read(handle, offset, length)),
    open() {
      const handle = open();
      const opened = {
        size: () => requireSize(handle),
        read: (offset: number, length: number) => read(handle, offset, length),
        close: () => handle.close(),
      };
      return handle.size().then(() => opened, async (error) => {
        await handle.close();
        throw error;
      });
    },
  };
  openers.set(source, { open, methods: { ...source } });
  return source;
}

/**
 * A new handle for a source that {@linkcode handleSource} made, unless the caller has since
 * replaced one of its methods: then those have to be called.
 */
export function ownHandle(source: SeekableSource): Handle | undefined {
  const known = openers.get(source);
  const intact = known && known.methods.open === source.open &&
    known.methods.read === source.read && known.methods.size === source.size;
  return intact ? known.open() : undefined;
}
