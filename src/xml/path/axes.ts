// The downward axes of full XPath, which treat references as simple paths do.
import { compareOrder, type Ordered, ViewNode } from './view.js';

/**
 * In document order; with `parentsOnly`, those that have child elements. It does not follow a reference back, and in
 * a dense graph looks into a shared element once.
 */
export function descendants(top: ViewNode, parentsOnly = false): ViewNode[] {
  const found: ViewNode[] = [];
  const entered = top.tree.links?.isDense ? new Set([top.origin]) : undefined;
  const visit = (parent: ViewNode): void => {
    for (const node of parent.children) {
      if (parentsOnly && (typeof node.item === 'string' || node.tree.firstChild(node.item) === 0)) continue;
      found.push(node);
      if (node.leadsBack || (node.origin !== 0 && entered?.has(node.origin))) continue;
      entered?.add(node.origin);
      visit(node);
    }
  };
  visit(top);
  return found;
}

/**
 * Keeps one appearance of each shared element in a dense graph. Before a step down, it also leaves out a reference
 * back to an element that is in the set itself.
 */
export function withoutRepeats(nodes: Ordered[], goesDown: boolean): Ordered[] {
  const links = nodes.find((node) => node instanceof ViewNode)?.tree.links;
  if (!links?.isTangled || !(goesDown || links.isDense)) return nodes;
  const seen = new Set<number>();
  return nodes.toSorted(compareOrder).filter((node) => {
    if (!(node instanceof ViewNode) || node.origin === 0) return true;
    const isRepeat = seen.has(node.origin) && (links.isDense || node.leadsBack);
    seen.add(node.origin);
    return !isRepeat;
  });
}
