/** A server's text, cut to the length that a message can bear. */
export function brief(text: string, maxLength = 100): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}
