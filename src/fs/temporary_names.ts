// The temporary files that are to take the place of others, and those that a dead process has left.
import { crc32 } from "../base/crc32.ts";
import { ignore } from "../base/waiting.ts";
import { nodeModule } from "./node.ts";
import { namesIn } from "./paths.ts";

const PREFIX = ".chunkwise-";
/** A listing serves one write for each so many names, or filling a folder would take quadratic time. */
const NAMES_PER_USE = 1000;

/** By folder, the temporary names of the listings that can be used again. */
const listings = new Map<string, { names: string[]; usesLeft: number }>();

/** The folder of a file, and how the names of its replacements begin. Its own name may be too long. */
function placeOf(target: string): [folder: string, prefix: string] {
  const { basename, dirname, sep } = nodeModule("path");
  const sum = crc32(new TextEncoder().encode(basename(target)));
  return [dirname(target) + sep, `${PREFIX}${sum.toString(16).padStart(8, "0")}-`];
}

/** A new path for a replacement of `target`. */
export function temporaryPathFor(target: string): string {
  return `${placeOf(target).join("")}${crypto.randomUUID()}.tmp`;
}

/**
 * Finds the replacements of `target`, and gives a function that removes them. Call that after changing
 * `target`: a writer that is still alive then has to drop its replacement anyway.
 */
export function findReplacements(target: string): () => Promise<unknown> {
  const [folder, prefix] = placeOf(target);
  let listing = listings.get(folder);
  if (!listing) {
    const all = namesIn(folder);
    const names = all.filter((name) => name.startsWith(PREFIX));
    listings.set(folder, listing = { names, usesLeft: all.length / NAMES_PER_USE });
  }
  if (--listing.usesLeft <= 0) listings.delete(folder);
  const paths = listing.names.filter((name) => name.startsWith(prefix)).map((name) =>
    folder + name
  );
  return () =>
    Promise.all(paths.map((path) => nodeModule("fs").promises.unlink(path).catch(ignore)));
}
