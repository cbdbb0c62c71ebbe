import { localNameOf } from '../../../xml/values/names.js';
import { builtinType, splitRanks } from '../../schema/builtins.js';
import type { Name } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';

/** The label of a type under `anyType`. A built-in type keeps its prefix where the bare name would mean another. */
export function labelOf(name: Name, schema: Schema): string {
  const [item, ranks] = splitRanks(name);
  const family = schema.family();
  const isBare = item.startsWith('xsd:') && !family.find(localNameOf(item));
  return (isBare ? localNameOf(item) : builtinType(item) ? item : family.label(item)) + ranks;
}
