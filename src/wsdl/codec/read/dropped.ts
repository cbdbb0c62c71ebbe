// Tells of what a reply holds and an output does not.
import { brief } from '../../../common/brief.js';
import { Misfit } from '../../../mapping/misfit.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import type { XmlName } from '../../../xml/tree/tree.js';
import { trimSpace } from '../../../xml/values/values.js';
import { type DecodingScope, dataAttributes } from './reading.js';

/** For an element that the schema gives no text. Text alone is in place of the real thing, and so is refused. */
export function checkForText(tree: FlatTree, node: number, scope: DecodingScope): void {
  if (!tree.hasLooseText(node)) return;
  if (tree.firstChild(node) === 0) throw new Misfit('is text, where the schema has elements', tree.text(node));
  scope.onDropped?.(tree, node, 'text between the elements');
}

export function noteNilContent(tree: FlatTree, node: number, scope: DecodingScope): void {
  if (trimSpace(tree.leafText(node) ?? '<') !== '') scope.onDropped?.(tree, node, 'content beside the xsi:nil');
}

/** Those of a third namespace, such as `wsu:Id` or `diffgr:id`, are about the message and not its data. */
export function noteAttributes(
  tree: FlatTree,
  node: number,
  scope: DecodingScope,
  isRead?: (name: XmlName) => boolean,
): void {
  for (let attribute = tree.firstAttribute(node); attribute !== 0; attribute = tree.nextAttribute(attribute)) {
    const name = tree.name(attribute);
    if ((name.namespace !== '' && name.namespace !== tree.name(node).namespace) || isRead?.(name)) continue;
    if (dataAttributes(tree, node, scope).some((one) => one.name === name)) {
      scope.onDropped?.(tree, node, `the attribute ${brief(name.localName)}`, 'exact: true keeps it');
    }
  }
}

/** A scope for a reading that may be given up, and the function that gives its warnings if it is not. */
export function onTrial(scope: DecodingScope): [scope: DecodingScope, confirm: () => void] {
  const held: (() => void)[] = [];
  const trial: DecodingScope = {
    ...scope,
    onUnknown: (...facts) => held.push(() => scope.onUnknown?.(...facts)),
    onDropped: (...facts) => held.push(() => scope.onDropped?.(...facts)),
  };
  const confirm = (): void => {
    for (const warn of held) warn();
  };
  return [trial, confirm];
}
