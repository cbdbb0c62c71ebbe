import { ValidationError } from '../../common/errors.js';
import { suggest } from '../../common/near-names.js';
import { OTHER_NAMES, type OtherPart } from '../io/advice.js';
import { pairs } from '../io/flag-values.js';

/** These check their own options. */
const PLUGINS = ['sign', 'verify', 'encrypt', 'decrypt', 'policy'] as const;

type Part = OtherPart | (typeof PLUGINS)[number];

/** What `--option` has set, by what takes it. */
export type OtherOptions = Readonly<Partial<Record<Part, object>>>;

/** Collects `--option name=value`. The value is JSON, or else text. */
export function otherOption(text: string, earlier: OtherOptions = {}): OtherOptions {
  const [[name = '', written = ''] = []] = pairs(/^([^=]+)=(.*)$/s, 'name=value')(text);
  const part = OTHER_NAMES.get(name) ?? PLUGINS.find((plugin) => name.startsWith(`${plugin}.`));
  if (part === undefined) {
    const known = [...OTHER_NAMES.keys(), ...PLUGINS.map((plugin) => `${plugin}.*`)];
    throw new ValidationError(`--option cannot set ${JSON.stringify(name)}. ${suggest(name, known)}`);
  }
  return { ...earlier, [part]: { ...earlier[part], [name.slice(name.indexOf('.') + 1)]: jsonOrText(written) } };
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
