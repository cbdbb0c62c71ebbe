/** fast-xml-parser collects text one character at a time, at 32 bytes each, so it is given none longer than this. */
export const LONG_TEXT = 256;

const PROLOG =
  /^[ \t\r\n]*(?:<\?xml version=(["'])1\.0\1(?: encoding=(["'])[A-Za-z][\w.-]*\2)? ?\?>[ \t\r\n]*)?(?=<[A-Za-z])/;
/** Any markup but a bare tag, any reference but the five named ones, and any character that needs a closer look. */
const NOT_PLAIN = /<(?!\/?[A-Za-z][\w.]*\/?>)|&(?!(?:amp|lt|gt|quot|apos);)|\]\]>|[^\t\n\r -\uD7FF\uE000-\uFFFD]/;
const SLASH = 47;

/**
 * A shortcut for the usual reply, which has only bare tags and short text. Gives its root element if it is well-formed
 * and within the limits. For everything else it gives `undefined`, and the full check decides.
 */
export function plainRoot(xml: string, maxDepth: number, maxNodes: number): string | undefined {
  const prolog = PROLOG.exec(xml);
  const root = prolog && xml.slice(prolog[0].length);
  if (!root || NOT_PLAIN.test(root)) return undefined;
  /** Where the name of each open element starts. */
  const open: number[] = [];
  let nodes = 0;
  let end = 0;
  do {
    const start = root.indexOf('<', end);
    if (start < 0 || start - end > LONG_TEXT) return undefined;
    end = root.indexOf('>', start);
    if (root.charCodeAt(start + 1) === SLASH) {
      if (!repeats(root, start + 2, end, open.pop() as number)) return undefined;
    } else {
      nodes += 1;
      if (nodes > maxNodes || open.length >= maxDepth) return undefined;
      if (root.charCodeAt(end - 1) !== SLASH) open.push(start + 1);
    }
  } while (open.length > 0);
  return /[^ \t\r\n]/.test(root.slice(end + 1)) ? undefined : root.slice(0, end + 1);
}

/** Whether the text from `first` to `last`, both included, also stands at `other`. */
function repeats(text: string, first: number, last: number, other: number): boolean {
  for (let index = first; index <= last; index += 1) {
    if (text.charCodeAt(index) !== text.charCodeAt(other + index - first)) return false;
  }
  return true;
}
