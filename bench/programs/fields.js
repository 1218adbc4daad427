const LINE = /^(\S+) (\S+) (\S+) (.*)$/;

/** A job with some work for each line: it takes the line apart, and measures two of its fields. */
export default async function measureFields(lines) {
  let length = 0;
  await lines.forEach((line) => {
    const [, , level, , message] = LINE.exec(line);
    length += level.length + message.length;
  });
  return length;
}
