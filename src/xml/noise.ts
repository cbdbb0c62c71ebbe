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
  return text.slice(start.index, end < 0 ? undefined : end + 1);
}
