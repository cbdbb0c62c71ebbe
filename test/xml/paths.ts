import { compilePath } from '../../src/xml/path/path.js';
import { itemAt } from '../../src/xml/path/steps.js';
import { viewOf } from '../../src/xml/path/view.js';
import { compileFullPath } from '../../src/xml/path/xpath.js';

export const scope = { prefixes: new Map([['p', 'urn:p']]), namespace: 'urn:service' };

export const run = (source, { tree, index }, given = scope) =>
  compilePath(source)
    .select(tree, index, given)
    .map((item) => itemAt(tree, item));
export const runInFull = (source, { tree, index }) =>
  compileFullPath(source)
    .select(viewOf(tree, index), scope)
    .map((item) => itemAt(tree, item));
export const named = (items) => items.map((item) => (typeof item === 'string' ? item : `<${item.attribute('id')}>`));
