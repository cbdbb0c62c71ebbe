/** Single sign-on cookies and Kerberos tokens outgrow Node's 16 KiB. */
export const LONGEST_HEAD = 64 * 1024;

const SOUND = /^HTTP\/1\.\d [2-9][^\r\n]*(?:\r\n[\w-]+:[^\r\n]*)*$/;
const TWO_LENGTHS = /\ncontent-length:.*\ncontent-length:/is;
const INTERIM = /^HTTP\/1\.\d +1(?!01)/;
const FIELD = /^([\w!#$%&'*+.^`|~-]+)[ \t]*:(.*)$/s;

/**
 * Takes the first bytes of a response, skips blank lines and interim responses, and rewrites the head as RFC 9112 has
 * it. Until they are `ready`, the bytes that it gives wait for more. What is not HTTP is left for undici to refuse.
 */
export function mendHead(received: Buffer): { bytes: Buffer; ready: boolean } {
  const end = received.indexOf('\r\n\r\n');
  if (end > 0 && end < LONGEST_HEAD) {
    const head = received.toString('latin1', 0, end);
    if (SOUND.test(head) && !TWO_LENGTHS.test(head)) return { bytes: received, ready: true };
  }
  let bytes = received;
  for (;;) {
    const text = bytes.toString('latin1', 0, LONGEST_HEAD);
    const start = text.search(/[^\r\n]|$/);
    const blankLine = /\n\r?\n/.exec(text.slice(start));
    const isHttp = 'HTTP/'.startsWith(text.slice(start, start + 5));
    if (!(isHttp && blankLine)) return { bytes: bytes.subarray(start), ready: !isHttp || text.length === LONGEST_HEAD };
    const head = text.slice(start, start + blankLine.index);
    bytes = bytes.subarray(start + blankLine.index + blankLine[0].length);
    if (!INTERIM.test(head))
      return { bytes: Buffer.concat([Buffer.from(rewrite(head), 'latin1'), bytes]), ready: true };
  }
}

/** Unfolds headers, ends lines with CRLF, and drops a repeated length and lines that are no header, as browsers do. */
function rewrite(head: string): string {
  const [status = '', ...lines] = head.replace(/\r$/, '').split(/\r?\n/);
  const fields: string[] = [];
  const lengths = new Set<string>();
  for (const line of lines
    .join('\n')
    .replace(/\n[ \t]+/g, ' ')
    .split('\n')) {
    const [, name, value = ''] = FIELD.exec(line.replace(/^[ \t]+/, '')) ?? [];
    if (name === undefined) continue;
    if (name.toLowerCase() === 'content-length') {
      if (lengths.has(value.trim())) continue;
      lengths.add(value.trim());
    }
    fields.push(`${name}:${value}`);
  }
  return [status.replace(/ +/, ' '), ...fields, '', ''].join('\r\n');
}
