// Vercel's edge runtime cannot inflate, so there the package pako does. Only the entries for the
// `edge-light` export condition import this module, which keeps pako out of other bundles.
import { gzipFallback } from "./decompress.ts";
import { readMembers } from "./gzip_member.ts";
import { BlockInflater } from "./index/block_inflater.ts";

gzipFallback.gunzip = async function* (input) {
  const inflater = await BlockInflater.load("Reading gzip here");
  return yield* readMembers(input, async function* () {
    for (inflater.begin(input); !inflater.hasEnded;) {
      const { at } = input;
      const piece = inflater.step(input, false);
      if (piece.length > 0) yield piece.slice();
      // The inflater may hold output after its last input, so more is awaited only once it is stuck.
      else if (input.at === at) await input.rest();
    }
  });
};
