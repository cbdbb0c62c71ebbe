import { brief } from '../common/brief.js';
import { warnOnce } from '../common/logging.js';
import { selectSteps } from '../xml/path/match.js';
import type { Path } from '../xml/path/path.js';
import { matchesAttributeName, matchesElementName, type PathScope, type Step } from '../xml/path/steps.js';
import type { FlatTree } from '../xml/tree/flat.js';
import type { XmlName } from '../xml/tree/names.js';
import { expandedName } from '../xml/values/names.js';
import type { Scope } from './scope.js';

const MAX_LISTED = 12;
const ANY_ELEMENT: Step = { kind: 'element', descendant: false, prefix: '', localName: '*', predicates: [] };

/** Says at which step a path lost the trail, and what stands there instead. */
export function describeAbsence(tree: FlatTree, context: number, path: Path, scope: PathScope): string {
  const { step, names } = lostTrail(tree, context, path, scope);
  if (step.kind === 'text') return 'The element has no text; read the element itself to get an empty string';
  if (!names) return `<${step.localName}> is there, but none meets the condition in brackets`;
  return describeNamesake(names, step, scope) ?? describeNames(names, step);
}

/** For each tree, the paths for which a warning is still possible, or is not. */
const suspects = new WeakMap<FlatTree, Map<Path, boolean>>();

/** For a path that may find nothing, and did: warns once if the cause is a namespace. */
export function warnOfNamesake(tree: FlatTree, context: number, path: Path, scope: Scope): void {
  const known = suspects.get(tree) ?? new Map<Path, boolean>();
  if (!known.has(path)) suspects.set(tree, known.set(path, hasNamesake(tree, path, scope)));
  if (!known.get(path)) return;
  const { step, names = [] } = lostTrail(tree, context, path, scope);
  const explanation = describeNamesake(names, step, scope);
  if (explanation === undefined) return;
  known.set(path, false);
  const message = `Nothing matches "${path.source}". ${explanation}.`;
  warnOnce(scope.logger ?? path, message, scope.logger, message, { path: path.source });
}

/** Whether any name in the document is one of the path's but for its namespace. It spares most paths the search. */
function hasNamesake(tree: FlatTree, path: Path, scope: PathScope): boolean {
  return (path.simple?.steps ?? []).some((step) => {
    const matches = step.kind === 'attribute' ? matchesAttributeName : matchesElementName;
    return tree.names.some((name) => name.localName === step.localName && !matches(step, name, scope));
  });
}

/** The first step that finds nothing, and the names that stand in its place, unless only its predicates failed. */
function lostTrail(tree: FlatTree, context: number, path: Path, scope: PathScope): { step: Step; names?: XmlName[] } {
  const steps = path.simple?.steps ?? [ANY_ELEMENT];
  const start = path.start(tree, context);
  const elementsAt = (route: readonly Step[]): number[] =>
    selectSteps(route, tree, start, scope).filter((item) => typeof item === 'number');

  const lost = steps.findIndex((_, index) => selectSteps(steps.slice(0, index + 1), tree, start, scope).length === 0);
  const step = steps[lost] ?? ANY_ELEMENT;
  const before = steps.slice(0, Math.max(lost, 0));
  if (step.predicates.length > 0 && elementsAt([...before, { ...step, predicates: [] }]).length > 0) return { step };
  const candidates = elementsAt([...before, { ...ANY_ELEMENT, descendant: step.descendant }]);
  const names =
    step.kind === 'element'
      ? candidates.map((node) => tree.name(node))
      : [...elementsAt(before), ...(step.descendant ? candidates : [])].flatMap((node) =>
          tree.attributes(node).map(({ name }) => name),
        );
  return { step, names: [...new Set(names)] };
}

function describeNamesake(names: readonly XmlName[], step: Step, scope: PathScope): string | undefined {
  const namesake = names.find(({ localName }) => localName === step.localName);
  if (!namesake) return undefined;
  const at = step.kind === 'attribute' ? '@' : '';
  const prefix = [...scope.prefixes].find(([, namespace]) => namespace === namesake.namespace)?.[0];
  const found = `Found ${at}${brief(expandedName(namesake), 300)}`;
  if (namesake.namespace === '') return `${found}, which is in no namespace: leave the prefix out`;
  const fix = prefix ? `write ${at}${prefix}:${step.localName}` : 'give that one a prefix in the namespaces option';
  return `${found}, the same name in another namespace: ${fix}`;
}

function describeNames(names: readonly XmlName[], step: Step): string {
  const at = step.kind === 'attribute' ? '@' : '';
  const listed = [...new Set(names.map(({ localName }) => at + brief(localName)))];
  if (listed.length === 0) return `There is no ${step.kind} there at all`;
  const lookalike = listed.find((name) => name.toLowerCase() === (at + step.localName).toLowerCase());
  if (lookalike) return `Found ${lookalike}, which differs in case`;
  return `Found instead: ${listed.slice(0, MAX_LISTED).join(', ')}${listed.length > MAX_LISTED ? ', …' : ''}`;
}
