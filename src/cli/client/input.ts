import { ValidationError } from '../../common/errors.js';
import { raw } from '../../soap/body/markup.js';
import { rpc } from '../../xmlrpc/wrappers.js';
import type { Context } from '../io/context.js';
import { readText } from '../io/files.js';
import { type ExactNumber, parseJson } from '../io/parse-json.js';
import type { CallerFlags } from './caller-flags.js';

/** What a number that a double cannot spell as it was written is sent as. */
export function exactNumber({ xmlrpc }: CallerFlags): ExactNumber {
  if (xmlrpc) return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : rpc.double(Number(text)));
  // A double holds 15 digits for certain. Whatever has more stays text, for the schema to take or refuse.
  const isShortExponent = /^-?[\d.]{1,16}e[+-]?\d\d?$/i;
  return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : isShortExponent.test(text) ? Number(text) : text);
}

/** JSON from an argument, from `@file`, or from standard input for `-`. `{"$env": "NAME"}` stands for a variable. */
export async function readInput(
  argument: string | undefined,
  subject: string,
  flags: CallerFlags,
  context: Context,
): Promise<unknown> {
  if (argument === undefined) return undefined;
  const isFile = argument === '-' || argument.startsWith('@');
  const text = isFile ? await readText(argument.replace(/^@/, ''), context, flags.encoding) : argument;
  if (!flags.xmlrpc && /^\s*</.test(text)) return raw(text.trim());
  if (!isFile && /^[^\s"{[]+\.(?:json|xml)$/i.test(text)) {
    throw new ValidationError(`${subject} looks like a file name. To read the file, write @${text}.`);
  }
  return parseJson(text, subject, exactNumber(flags), (value) =>
    typeof value.$env === 'string' && Object.keys(value).length === 1
      ? context.secretFromEnvironment(value.$env)
      : value,
  );
}
