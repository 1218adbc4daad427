/** What `--version` prints. */
export const VERSION = "0.1.0";

/** What `--help` prints. */
export const HELP = String.raw`Usage: chunkwise COMMAND [FLAGS] [INPUT...]

Reads files, URLs or standard input (- or nothing) of any size, gzip and zstd too.

Commands:
  count        Print the number of lines
    --workers N            use at most N threads (default: one for each core)
  head         Print the first lines
    -n N                   N lines (default: 10); -N for all but the last N
  tail         Print the last lines
    -n N                   N lines (default: 10); +N for all from line N on
    -f                     go on as the files grow, also through rotation
  tac          Print the lines last first
  find TERM    Print the lines that hold the text TERM
    -i                     ignore case
    -n                     number the lines
    -A N, -B N             also print N lines after, or before, each match
  split        Cut into files of whole lines, and print their paths
    --lines N              N lines in each part, or
    --bytes SIZE           at most SIZE in each (4096, 64K, 100M, 2G), or
    --pattern REGEX        a new part at each line that matches
    --output NAME          the path of each part, with {} for its number
    --header               repeat line 1 in each part

Flags of every command:
  --delimiter TEXT         what ends a line (default: \n), with \0, \t, \r, \xHH
  --encoding NAME          such as windows-1252 (default: UTF-8, -16 or -32)
  --invalid error|replace  what malformed text does (default: error)
  --csv                    a line end in a quoted field is data
  --separator CHAR         --csv, with this separator (default: , ; \t or |)
  --max-record-bytes SIZE  the longest line (default: 64M)
  --max-window-bytes SIZE  the largest zstd window (default: 128M)
  --append-only            let a URL grow while it is read
  --help, --version

Examples:
  chunkwise count --csv orders.csv
  chunkwise head -n 3 events.jsonl.gz
  chunkwise tail -n 5000 https://example.com/app.log
  chunkwise tail -f app.log error.log
  chunkwise tac app.log | chunkwise find boot | chunkwise head -n 1
  chunkwise find -i -n -A 2 'disk full' app.log
  git ls-files -z | chunkwise count --delimiter '\0'
  chunkwise split --csv --header --lines 100000 --output 'part-{}.csv' big.csv

Exit status: 0 for success, 1 if find matched nothing, 2 for an error.
`;
