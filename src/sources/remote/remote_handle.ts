import type { EncodedHandle } from "../encoded_handle.ts";
import type { Feed } from "../handle.ts";
import { RemoteFeed } from "./remote_feed.ts";
import { FIRST_BYTES, type RemoteObject } from "./remote_object.ts";
import { decodingOf } from "./undo_content_encoding.ts";

/** Room for the record that crosses the end of a range, which saves a second request. */
const REQUEST_PAST_RANGE = 16 * 1024;

/** A handle on an object that is read by request. */
export function remoteHandle(remote: RemoteObject): EncodedHandle {
  const feeds = new Set<Feed>();
  let closed: { reason: unknown } | undefined;
  let sizing: Promise<number | undefined> | undefined;
  /** Set if the server answered the request for the first bytes with the whole object. */
  let wholeObjectFeed: Feed | undefined;

  function open(start: number, firstEnd: number, limit?: number): RemoteFeed {
    const feed = new RemoteFeed(remote, start, firstEnd, limit);
    if (closed) void feed.close(closed.reason);
    else feeds.add(feed);
    return feed;
  }

  function release(feed: Feed): Promise<void> {
    feeds.delete(feed);
    return feed.close();
  }

  // It asks for the first bytes, since HEAD fails on a presigned URL, or gives a compressed size.
  async function findSize(): Promise<number | undefined> {
    const feed = open(0, FIRST_BYTES);
    await feed.findSize();
    if (remote.size === undefined || remote.whyNotSeekable) {
      wholeObjectFeed = feed;
      return undefined;
    }
    while (remote.firstBytes.length < FIRST_BYTES && await feed.next());
    await release(feed);
    return remote.whyNotSeekable ? undefined : remote.size;
  }

  return {
    maxRead: 8 * 1024 * 1024,
    get total() {
      return remote.total;
    },
    get whyNotSeekable() {
      return remote.whyNotSeekable;
    },
    size: () => sizing ??= findSize(),
    async readInto(target, offset) {
      const feed = open(offset, offset + target.length, offset + target.length);
      try {
        let length = 0;
        for (let chunk; (chunk = await feed.next()); length += chunk.length) {
          target.set(chunk, length);
        }
        return length;
      } finally {
        await release(feed);
      }
    },
    stream(start, until) {
      // With no end in sight, a read from the middle begins with the smallest range.
      const firstEnd = start > 0 && until === Infinity
        ? start
        : Math.max(start, until) + REQUEST_PAST_RANGE;
      const feed = wholeObjectFeed ?? open(start, firstEnd);
      wholeObjectFeed = undefined;
      return Promise.resolve(feed);
    },
    ...decodingOf(remote),
    async close(reason) {
      closed ??= { reason };
      await Promise.all([...feeds].map((feed) => feed.close(reason)));
    },
  };
}
