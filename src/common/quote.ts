/** A parameter's value as a quoted string of an HTTP or MIME header. */
export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
