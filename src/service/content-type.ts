import { MIMEType } from 'node:util';

/** A parsed Content-Type. */
export interface ContentType {
  /** Such as `text/xml`, in lower case. `''` when the header is missing or unreadable. */
  readonly essence: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly charset: string | undefined;
}

const NONE: ContentType = { essence: '', parameters: new Map(), charset: undefined };
const MAX_REMEMBERED = 50;
const remembered = new Map<string, ContentType>();

export function parseContentType(header: string | readonly string[] | undefined): ContentType {
  const text = typeof header === 'string' ? header : header?.at(-1);
  if (text === undefined) return NONE;
  let parsed = remembered.get(text);
  if (parsed === undefined) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    parsed = parse(text);
    remembered.set(text, parsed);
  }
  return parsed;
}

function parse(text: string): ContentType {
  // Read apart from the rest, since servers send it in single quotes, twice, or after a broken media type.
  const charset = /[;,]\s*charset\s*=\s*["']?([^\s"';,]+)/i.exec(text)?.[1];
  try {
    const { essence, params } = new MIMEType(text);
    return { essence, parameters: new Map(params), charset };
  } catch {
    return { ...NONE, charset };
  }
}
