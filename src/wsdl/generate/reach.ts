import type { MessageModel, OperationModel } from '../port.js';
import { builtinType } from '../schema/builtins.js';
import type { Name, Particle, SchemaType } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';

export type Direction = 'input' | 'output';

/** The types that operations name directly, in one direction. Faults are output. */
export function rootsOf(operations: readonly OperationModel[], direction: Direction): Name[] {
  const inMessage = ({ element, body, headers = [] }: MessageModel = {}): Name[] => [
    ...[element?.type ?? body ?? []].flat(),
    ...headers.map(({ type }) => type),
  ];
  return operations.flatMap((operation) => [
    ...inMessage(operation[direction]),
    ...(direction === 'output' ? (operation.faults ?? []).map(({ element }) => element.type) : []),
  ]);
}

/** The types that a client needs for these roots. Where a type can stand, so can those derived from it. */
export function reach(roots: Iterable<Name>, schema: Schema): Set<Name> {
  const standing = new Set(roots);
  const reached = new Set<Name>();
  const visit = (name: Name): void => {
    if (reached.has(name)) return;
    reached.add(name);
    const type = schema.type(name);
    if (type.kind === 'complex' && type.base !== undefined) visit(type.base);
    for (const used of usedBy(type)) standing.add(used);
  };
  for (const name of standing) {
    const type = schema.type(name);
    for (const member of type.kind === 'complex' ? schema.family(type).members : [name]) visit(member);
  }
  return reached;
}

/** The definitions that a description must hold. The built-in types are known without one. */
export function definitionsOf(names: Iterable<Name>, schema: Schema): SchemaType[] {
  return [...names].flatMap((name) => (builtinType(name) ? [] : (schema.find(name) ?? [])));
}

function usedBy(type: SchemaType): Name[] {
  if (type.kind === 'list' || type.kind === 'array') return [type.item];
  if (type.kind === 'union') return [...type.members];
  if (type.kind !== 'complex') return [];
  const inParticle = (particle: Particle): Name[] =>
    'group' in particle ? particle.of.flatMap(inParticle) : 'any' in particle ? [] : [particle.type];
  return [
    ...(type.attributes ?? []).map((attribute) => attribute.type),
    ...(type.text === undefined ? [] : [type.text]),
    ...(type.content ? inParticle(type.content) : []),
  ];
}
