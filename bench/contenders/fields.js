const LINE = /^(\S+) (\S+) (\S+) (.*)$/;

/** A job with some work for each line: it takes the line apart, and measures the fields. */
export default async function tallyFields(records) {
  let count = 0;
  let length = 0;
  for await (const lines of records.batches()) {
    for (const line of lines) {
      const [, time, level, id, message] = LINE.exec(line);
      length += time.length + level.length + id.length + message.length + 3;
    }
    count += lines.length;
  }
  return { count, length };
}
