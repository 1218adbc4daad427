/** What `--version` prints. */
export const VERSION = "0.1.0";

/** What `--help` prints without a command. */
export const HELP = String.raw`Usage: chunkwise COMMAND [FLAGS] [INPUT...]
Reads files, URLs or standard input (-) of any size, gzip and zstd too.

  count  the number of lines     find   the lines that hold a term
  head   the first lines         sort   the lines in order, or the duplicates
  tail   the last lines          jsonl  CSV or JSON as JSON Lines
  tac    the lines, last first   index  make a compressed file quick to seek in
  split  cut into files

Flags of every command:
  --delimiter TEXT         what ends a line (default: \n), with \0, \t, \r, \xHH
  --encoding NAME          such as windows-1252 (default: UTF-8, -16 or -32)
  --invalid error|replace  what malformed text does (default: it passes through)
  --csv                    a line end in a quoted field is data
  --separator CHAR         --csv, with this separator (default: , ; \t or |)
  --max-record-bytes SIZE  the longest line (default: 64M)
  --oversize WHAT          a longer one is an error (default); skip; truncate
  --max-window-bytes SIZE  the largest zstd window (default: 128M)
  --trailing ignore        pass over other data after the gzip or zstd
  --append-only            let a URL grow while it is read
  --help, --version        chunkwise COMMAND --help has its flags and examples

Exit status: 0 for success, 1 if find selected nothing, 2 for an error.
`;

/** The last line of each command's help. */
export const MORE_HELP = "chunkwise --help has the flags of every command, such as --encoding.\n";
