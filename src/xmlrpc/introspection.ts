import { ownSchema } from './schema.js';

function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

export const methodNames = ownSchema('an array of strings', (value) => (isTextList(value) ? { value } : undefined));

export const helpText = ownSchema('a string', (value) => {
  if (value === null || value === undefined) return { value: '' };
  return typeof value === 'string' ? { value } : undefined;
});

export const signatures = ownSchema<string[][] | undefined>('arrays of type names', (value) => {
  // By the convention, anything but an array says that the server does not know.
  if (!Array.isArray(value)) return { value: undefined };
  if (value.every(isTextList)) return { value };
  // supervisord gives its one signature with no array around it.
  return isTextList(value) ? { value: [value] } : undefined;
});
