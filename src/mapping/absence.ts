import { brief } from '../common/brief.js';
import { selectSteps } from '../xml/path/match.js';
import type { Path } from '../xml/path/path.js';
import type { PathScope, Step } from '../xml/path/steps.js';
import { XmlElement, type XmlName } from '../xml/tree/tree.js';
import { expandedName } from '../xml/values/names.js';

const MAX_LISTED = 12;
const ANY_ELEMENT: Step = { kind: 'element', descendant: false, prefix: '', localName: '*', predicates: [] };

/** Says at which step a path lost the trail, and what stands there instead. */
export function describeAbsence(context: XmlElement, path: Path, scope: PathScope): string {
  const steps = path.simple?.steps ?? [ANY_ELEMENT];
  const start = path.simple?.absolute ? context.document() : context;
  const elementsAt = (route: readonly Step[]): XmlElement[] =>
    selectSteps(route, start, scope).filter((item) => item instanceof XmlElement);

  const lost = steps.findIndex((_, index) => selectSteps(steps.slice(0, index + 1), start, scope).length === 0);
  const step = steps[lost] ?? ANY_ELEMENT;
  if (step.kind === 'text') return 'The element has no text; read the element itself to get an empty string';
  const before = steps.slice(0, Math.max(lost, 0));
  if (step.predicates.length > 0 && elementsAt([...before, { ...step, predicates: [] }]).length > 0) {
    return `<${step.localName}> is there, but none meets the condition in brackets`;
  }
  const candidates = elementsAt([...before, { ...ANY_ELEMENT, descendant: step.descendant }]);
  const names =
    step.kind === 'element'
      ? candidates.map(({ name }) => name)
      : [...elementsAt(before), ...(step.descendant ? candidates : [])].flatMap(({ attributes }) =>
          attributes.map(({ name }) => name),
        );
  return describeNames([...new Set(names)], step, scope);
}

function describeNames(names: readonly XmlName[], step: Step, scope: PathScope): string {
  const at = step.kind === 'attribute' ? '@' : '';
  const namesake = names.find(({ localName }) => localName === step.localName);
  if (namesake) {
    const prefix = [...scope.prefixes].find(([, namespace]) => namespace === namesake.namespace)?.[0];
    const found = `Found ${at}${brief(expandedName(namesake), 300)}`;
    if (namesake.namespace === '') return `${found}, which is in no namespace: leave the prefix out`;
    const fix = prefix ? `write ${at}${prefix}:${step.localName}` : 'give that one a prefix in the namespaces option';
    return `${found}, the same name in another namespace: ${fix}`;
  }
  const listed = [...new Set(names.map(({ localName }) => at + brief(localName)))];
  if (listed.length === 0) return `There is no ${step.kind} there at all`;
  const lookalike = listed.find((name) => name.toLowerCase() === (at + step.localName).toLowerCase());
  if (lookalike) return `Found ${lookalike}, which differs in case`;
  return `Found instead: ${listed.slice(0, MAX_LISTED).join(', ')}${listed.length > MAX_LISTED ? ', …' : ''}`;
}
