// Drives the decompression stage. Web APIs only, so that it runs in workerd and Chromium too.

/** A feed that lends `size` bytes at a time from one buffer, then ends as `atEnd` does. */
export function lend(bytes, size, atEnd = () => {}) {
  const buffer = new Uint8Array(Math.min(size, bytes.length));
  return {
    taken: 0,
    closedWith: [],
    async next() {
      buffer.fill(0x55);
      const chunk = bytes.subarray(this.taken, this.taken + size);
      if (chunk.length === 0) return await atEnd();
      buffer.set(chunk);
      this.taken += chunk.length;
      return buffer.subarray(0, chunk.length);
    },
    close(reason) {
      this.closedWith.push(reason);
      return Promise.resolve();
    },
  };
}

/** For the stage's `onTrailing`: other data after gzip becomes an error like any other. */
export function raise(error) {
  throw error;
}

/** Reads a feed, as text, to its end or its error, and closes it. */
export async function outcome(feed, afterEach = () => {}) {
  let text = "";
  try {
    for (let chunk; (chunk = await feed.next());) {
      if (chunk.length === 0 || chunk.constructor !== Uint8Array) throw new Error("Bad chunk");
      text += new TextDecoder().decode(chunk);
      await afterEach();
    }
    return { text };
  } catch (error) {
    return { text, error };
  } finally {
    await feed.close();
  }
}

/** How much of `bytes` has been taken once `output` bytes are read and the reader has paused. */
export async function takenFor(decompressed, bytes, output) {
  const input = lend(bytes, 4096);
  const feed = decompressed(input, "gzip");
  for (let read = 0; read < output;) read += (await feed.next()).length;
  await new Promise((resolve) => setTimeout(resolve, 50));
  await feed.close();
  return input.taken;
}

/** The first `length` characters from `bytes`, on a stream that then stays silent. */
export async function whileSilent(decompressed, bytes, length) {
  const feed = decompressed(lend(bytes, Infinity, () => new Promise(() => {})), "gzip");
  let text = "";
  while (text.length < length) text += new TextDecoder().decode(await feed.next());
  await feed.close();
  return text;
}
