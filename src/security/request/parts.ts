import { ValidationError } from '../../common/errors.js';
import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { QName } from '../../xml/values/names.js';
import { isNamed, isWildcard } from '../standards/names.js';
import { WSSE_NS, WSU_NS } from '../standards/namespaces.js';
import { securityHeader } from './header.js';
import type { Draft } from './steps.js';

/** The options that choose header blocks and security tokens. */
export interface HeaderChoice {
  /**
   * Header blocks and security tokens to cover too, each by its local name, such as `To` or `UsernameToken`, or as
   * `{namespace}name`. `{namespace}*` and `*` stand for header blocks of any name. A request that lacks one is refused.
   * Default: none.
   */
  readonly headers?: readonly string[] | undefined;
  /** Like `headers`, for those that only some requests have. Default: none. */
  readonly optionalHeaders?: readonly string[] | undefined;
}

/** The header blocks and tokens that a plugin's options name, each once. */
export function chosenHeaders(
  editor: EnvelopeEditor,
  { encryptedBlocks }: Draft,
  { headers = [], optionalHeaders = [] }: HeaderChoice,
  plugin: 'sign' | 'encrypt',
): XmlElement[] {
  const security = securityHeader(editor);
  const candidates = editor.blocks.flatMap((block) => (block === security ? block.elements() : block));
  const nameOf = (element: XmlElement): QName =>
    encryptedBlocks.get(element.attribute('Id', WSU_NS) ?? '') ?? element.name;
  const isBlock = (element: XmlElement): boolean => element.parent !== security && !element.is(WSSE_NS, 'Security');
  const named = (wanted: string): XmlElement[] =>
    candidates.filter((each) => isNamed(nameOf(each), wanted) && (isBlock(each) || !isWildcard(wanted)));
  const missing = headers.find((wanted) => named(wanted).length === 0);
  if (missing === undefined) return [...new Set([...headers, ...optionalHeaders].flatMap(named))];
  const present = candidates.map((each) => nameOf(each).localName).join(', ') || 'none';
  throw new ValidationError(`The request has no header "${missing}" to ${plugin}. It has: ${present}.`, {
    path: `${plugin}.headers`,
  });
}
