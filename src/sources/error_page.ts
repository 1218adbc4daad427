import { ignore } from "../base/waiting.ts";
import type { Feed } from "./handle.ts";

const MOST_BYTES = 2048;
/** A page that stalls must not hold up the error that it belongs to. */
const MOST_MS = 1000;

/** The start of the body of a failed response, as text. It closes the feed, and never rejects. */
export async function readErrorPage(feed: Feed): Promise<string> {
  const timer = setTimeout(() => feed.close(), MOST_MS);
  const decoder = new TextDecoder();
  let text = "";
  for (let room = MOST_BYTES; room > 0;) {
    const chunk = await feed.next().catch(ignore);
    if (!chunk) break;
    text += decoder.decode(chunk.subarray(0, room), { stream: true });
    room -= chunk.length;
  }
  clearTimeout(timer);
  await feed.close();
  return text;
}
