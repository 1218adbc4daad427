import type { ChunkwiseError } from "../../base/chunkwise_error.ts";
import type { Checkpoint } from "../../blocks/checkpoint.ts";
import type { LineOptions } from "../../blocks/options.ts";

/** Why a follower leaves the content that it was reading. */
export interface Reset {
  /**
   * `"rotated"`: another file has the path now. `"truncated"`: the file was cut short or written
   * over. `"replaced"`: the checkpoint given as `from` is not for this file.
   */
  reason: "rotated" | "truncated" | "replaced";
  /**
   * Set if the old file ended inside a character or a quoted CSV field. That last piece is not
   * delivered as a line. Its `text` has U+FFFD for half a character.
   */
  unfinished?: { text: string; error: ChunkwiseError };
  /**
   * Set if files between the old one and the new one may have been deleted or compressed before they
   * could be opened. Without `onReset`, that is a `source_changed` error.
   */
  gap?: true;
}

/** A line of a followed file. */
export interface FollowedLine {
  /** The line. */
  value: string;
  /** The place just after it. Pass it as `from` to go on with the next line. */
  checkpoint: Checkpoint;
}

/** The options of `followFile`. */
export interface FollowOptions extends Omit<LineOptions, "start" | "end" | "resume"> {
  /** Where to begin. The default is `"end"`, which includes a last line that is half written. */
  from?: "end" | "start" | Checkpoint | undefined;
  /** Begins this many complete lines before `"end"`. */
  last?: number | undefined;
  /**
   * What makes a file the same one. With `"content"`, a new file at the path that fits the latest
   * checkpoint is the old one, grown, as after an rsync. The default is `"inode"`.
   */
  identity?: "inode" | "content" | undefined;
  /** How long to wait before looking again, when there is nothing new. The default is 250. */
  pollMs?: number | undefined;
  /** Called between the last line of the old content and the first of the new, and awaited. */
  onReset?: ((reset: Reset) => unknown) | undefined;
}
