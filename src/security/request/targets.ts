import { ValidationError } from '../../common/errors.js';
import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import { named, outermost } from '../../soap/find.js';
import type { Attachment } from '../../soap/mime/attachment.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { QName } from '../../xml/values/names.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import { isNamed } from '../standards/names.js';
import type { Target } from './encrypted-data.js';
import type { EncryptionOptions } from './options.js';

/** What the options choose in the Body. One inside another is encrypted with that. */
export function targetsInBody(body: XmlElement, options: EncryptionOptions): Target[] {
  const { elements = [], contents = [] } = options;
  if (options.body) return [{ element: body, type: 'Content' }];
  const isAmong = (names: readonly string[], name: QName): boolean => names.some((each) => isNamed(name, each));
  for (const [option, names] of Object.entries({ elements, contents })) {
    const missing = names.find((wanted) => outermost(body, (name) => isNamed(name, wanted)).length === 0);
    if (missing === undefined) continue;
    throw new ValidationError(
      `The Body has no element "${missing}" to encrypt. Give a name and not a path, and give encrypt() only to the calls that have it.`,
      { path: `encrypt.${option}` },
    );
  }
  const all = [...elements, ...contents];
  return (all.length > 0 ? outermost(body, (name) => isAmong(all, name)) : []).map((element) => ({
    element,
    type: isAmong(elements, element.name) ? 'Element' : 'Content',
  }));
}

/** Only an MTOM attachment is a part of the XML. Any other would travel readable beside it. */
export function refusePlainAttachments({ envelope }: EnvelopeEditor, attachments: readonly Attachment[]): void {
  if (attachments.length === 0) return;
  const includes = outermost(envelope, named(XOP_NS, 'Include'));
  const included = new Set(includes.map((include) => include.attribute('href')));
  if (attachments.every(({ href }) => included.has(href))) return;
  throw new ValidationError(
    'An attachment would be sent unencrypted. Put it in the body and use mtom(), or pass allowPlainAttachments: true to encrypt().',
    { path: 'attachments' },
  );
}
