const ANY_START = /^./s;

/**
 * Makes V8 store a string in one piece. Until it is searched, a string that was added up stays a chain of 32-byte
 * links. saxes adds at every reference and CR, so an escaped document inside a reply would take twenty times its size.
 */
export function flatten(text: string): string {
  if (text.length > 32) ANY_START.test(text);
  return text;
}
