// The library's own sources, such as those of fromFile and fromUrl. Callers see the methods of a
// SeekableSource. The library's readers go around those, straight to a handle.
import { requireInteger } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { type Handle, readRange, requireSize } from "./handle.ts";
import type { SeekableSource } from "./input.ts";

const openers = new WeakMap<object, { open: () => Handle; methods: SeekableSource }>();

async function read(handle: Handle, offset: number, length: number): Promise<Uint8Array> {
  const end = requireInteger("offset", offset, 0) + requireInteger("length", length, 0);
  const size = await requireSize(handle);
  return readRange(handle, Math.min(offset, size), Math.min(end, size));
}

/** A source for which `open` makes a new handle in each operation. */
export function builtinSource(open: () => Handle): SeekableSource {
  const withHandle = <T>(use: (handle: Handle) => Promise<T>, handle = open()): Promise<T> =>
    runThenClose(handle, undefined, () => use(handle));
  const source: SeekableSource = {
    size: () => withHandle(requireSize),
    read: (offset, length) => withHandle((handle) => read(handle, offset, length)),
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
 * A new handle for a source that {@linkcode builtinSource} made, unless the caller has since
 * replaced one of its methods: then those have to be called.
 */
export function handleOfBuiltin(source: SeekableSource): Handle | undefined {
  const known = openers.get(source);
  const intact = known && known.methods.open === source.open &&
    known.methods.read === source.read && known.methods.size === source.size;
  return intact ? known.open() : undefined;
}
