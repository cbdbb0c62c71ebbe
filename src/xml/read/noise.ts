/** Finds the start tag of a root element under any prefix. */
export function rootTagPattern(localName: string): RegExp {
  return new RegExp(`<((?:[\\w.-]{1,64}:)?${localName})[\\s/>]`);
}

/** Cuts away what a server printed before and after the root element, such as PHP warnings. */
export function trimNoise(text: string, rootLocalName: string): string {
  const start = rootTagPattern(rootLocalName).exec(text);
  if (!start) return text;
  const endTag = text.lastIndexOf(`</${start[1]}`);
  const end = endTag < start.index ? -1 : text.indexOf('>', endTag);
  // A second root is no noise: the first may be the request, which the server printed while debugging.
  const isWhole = end >= 0 && !rootTagPattern(rootLocalName).test(text.slice(end));
  return text.slice(start.index, isWhole ? end + 1 : undefined);
}
