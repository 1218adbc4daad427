// A follower that a test steps through.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { followFile } from "@chunkwise/core/fs";
import { inFolder } from "../../support/folders.js";
import { pause } from "../../support/inputs.js";

const POLL_MS = 2;

/** Long enough for several polls. No test depends on that for its result to be right. */
export const somePolls = () => pause(15 * POLL_MS);

/** Waits until `condition` holds. */
export async function until(condition) {
  for (const deadline = Date.now() + 30_000; !condition(); await pause(5)) {
    assert(Date.now() < deadline, `Still not: ${condition}`);
  }
}

/** Keeps the thread from doing anything else, as synchronous work does, but leaves the CPU free. */
export const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Follows a file. Its events are the values of lines, and `<reason>` for each reset. */
function follower(path, options) {
  const events = [];
  const items = [];
  const lines = followFile(path, {
    pollMs: POLL_MS,
    onReset({ reason, unfinished, gap }) {
      if (gap) events.push("<gap>");
      if (unfinished) events.push(`<${unfinished.error.code}: ${unfinished.text}>`);
      events.push(`<${reason}>`);
    },
    ...options,
  })[Symbol.asyncIterator]();
  let pending;
  const pull = () =>
    pending ??= lines.next().then(({ done, value }) => {
      pending = undefined;
      assert(!done, "The follower has ended.");
      items.push(value);
      events.push(value.value);
    });
  return {
    items,
    /** Reads as many events as are given, which must be those. */
    async gives(...expected) {
      let timer;
      const late = new Promise((resolve) => timer = setTimeout(resolve, 20_000, "late"));
      try {
        while (events.length < expected.length) if (await Promise.race([pull(), late])) break;
      } finally {
        clearTimeout(timer);
      }
      assert.deepEqual(events.splice(0), expected);
    },
    /** Asks for a line, and sees that none comes for several polls. */
    async waits() {
      const count = items.length;
      await Promise.race([pull(), somePolls()]);
      assert.deepEqual(items.slice(count), []);
    },
    stop() {
      pending?.catch(() => {});
      return lines.return();
    },
  };
}

/** Runs `work(path, log, folder)` with a follower that has read the one line of a file, `a`. */
export const afterOneLine = (work, options) =>
  following(async (path, follow, folder) => {
    writeFileSync(path, "a\n");
    const log = follow({ from: "start", ...options });
    await log.gives("a");
    await work(path, log, folder);
  });

/** Runs `work(path, follow, folder)` in a new folder. `follow(options)` starts a follower. */
export function following(work) {
  return inFolder(async (path, folder) => {
    const started = [];
    const follow = (options, file = path) => started[started.push(follower(file, options)) - 1];
    try {
      await work(path, follow, folder);
    } finally {
      await Promise.all(started.map(({ stop }) => stop()));
    }
  });
}
