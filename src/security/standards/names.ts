import { expandedName, localNameOf, type QName } from '../../xml/values/names.js';

/** Whether an option such as `headers` means this name: `To`, `wsa:To`, `{namespace}To`, `{namespace}*` or `*`. */
export function isNamed(name: QName, wanted: string): boolean {
  if (!wanted.startsWith('{')) return wanted === '*' || name.localName === localNameOf(wanted);
  return (
    wanted === expandedName(name) ||
    wanted === `{${name.namespace}}*` ||
    (!name.namespace && wanted === `{}${name.localName}`)
  );
}

export function isWildcard(wanted: string): boolean {
  return wanted.endsWith('*');
}
