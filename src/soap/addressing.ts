import { SecurityError, ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';
import type { XmlNode } from '../mapping/node.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { localNameOf } from '../xml/values/names.js';
import { OutElement } from '../xml/write/element.js';
import { illegalCharacterIn } from '../xml/write/escape.js';
import { parameterBlock, type ReferenceParameter } from './addressing-parameters.js';
import { EnvelopeEditor } from './envelope-editor.js';
import type { OutgoingSoapMessage, SoapPlugin } from './plugin.js';
import type { AddressingVersion } from './policy.js';
import { isReplayed } from './replay.js';

/** The options of `addressing()`. */
export interface AddressingOptions {
  /** Default: on a WSDL client the version that the WSDL names, and otherwise `'1.0'`. */
  readonly version?: AddressingVersion | undefined;
  /** The Action, for a server that wants another than the SOAP action. Default: the call's `action`. */
  readonly action?: string | undefined;
  /** The To address. Default: the endpoint. */
  readonly to?: string | undefined;
  /** The ReplyTo address, or `false` to send none. Default: the anonymous address, which means the HTTP response. */
  readonly replyTo?: string | false | undefined;
  /** Marks Action and To as blocks that the server must understand. Default: false. */
  readonly mustUnderstand?: boolean | undefined;
  /**
   * A reply whose RelatesTo names another message is a `SecurityError`. `'required'` also refuses a reply without one,
   * and `'ignored'` checks nothing. Default: `'optional'`.
   */
  readonly relatesTo?: 'required' | 'optional' | 'ignored' | undefined;
}

/** @internal What a WSDL says of a port. */
export interface AddressedEndpoint {
  readonly version?: AddressingVersion | undefined;
  readonly referenceParameters?: readonly ReferenceParameter[] | undefined;
}

type Settings = AddressingOptions & AddressedEndpoint;

interface AddressingPlugin extends SoapPlugin {
  readonly settings?: Settings;
}

const OPTION_NAMES = ['version', 'action', 'to', 'replyTo', 'mustUnderstand', 'relatesTo'];
const WSA_10 = 'http://www.w3.org/2005/08/addressing';
const WSA_2004 = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
const VERSIONS = {
  '1.0': { namespace: WSA_10, anonymous: `${WSA_10}/anonymous` },
  '2004/08': { namespace: WSA_2004, anonymous: `${WSA_2004}/role/anonymous` },
};
/** What a server answers when it failed before it had read the MessageID. */
const UNSPECIFIED = [`${WSA_10}/unspecified`, `${WSA_2004}/id/unspecified`];

interface Addressed {
  readonly messageId: string;
  readonly relatesTo: AddressingOptions['relatesTo'];
  /** The local names of the blocks that the plugin wrote, as opposed to the user. */
  readonly written: readonly string[];
}

const addressed = new WeakMap<OutgoingSoapMessage, Addressed>();

/**
 * A plugin for WS-Addressing. It sends Action, MessageID, ReplyTo and To, and checks the reply's RelatesTo. Any of
 * those blocks that `soapHeaders` gives is sent in place of the plugin's.
 */
export function addressing(options: AddressingOptions = {}): SoapPlugin {
  check(options);
  return createPlugin({ ...options });
}

/** @internal The plugin for a WSDL's port. The options of the user's `own` plugin come first. */
export function addressingAt(
  { version, referenceParameters }: AddressedEndpoint,
  own: AddressingPlugin = {},
): SoapPlugin {
  if (own.settings && !version && !referenceParameters) return own;
  return createPlugin({ ...own.settings, version: own.settings?.version ?? version, referenceParameters });
}

function createPlugin(settings: Settings): AddressingPlugin {
  const { version = '1.0', action, to, replyTo, mustUnderstand, relatesTo, referenceParameters = [] } = settings;
  return {
    settings,
    identity: JSON.stringify([
      'addressing',
      version,
      action,
      to,
      replyTo,
      mustUnderstand,
      relatesTo,
      ...referenceParameters,
    ]),
    egress: (message) => address(message, settings),
    checkHeader: checkRelatesTo,
  };
}

/** @internal Whether `addressing()` made this plugin. */
export function isAddressing(plugin: SoapPlugin): boolean {
  return plugin.checkHeader === checkRelatesTo;
}

/** @internal Whether a header block belongs to either version of WS-Addressing. */
export function isAddressingBlock({ name }: XmlElement): boolean {
  return name.namespace === WSA_10 || name.namespace === WSA_2004;
}

/** @internal Throws if these header blocks say that the reply answers another request. Tells if they name this one. */
export function refuseStrayReply(blocks: readonly XmlElement[], outgoing: OutgoingSoapMessage | undefined): boolean {
  const request = outgoing && addressed.get(outgoing);
  if (!request || request.relatesTo === 'ignored') return false;
  const answered = blocks
    .filter(isReplyRelation)
    .map((block) => block.text().trim())
    .filter((id) => !UNSPECIFIED.includes(id));
  const other = answered.find((id) => id !== request.messageId);
  if (other === undefined) return answered.length > 0;
  throw new SecurityError(
    `The reply answers another request: its RelatesTo is ${JSON.stringify(other.slice(0, 100))}, and the MessageID was "${request.messageId}". Check any proxy or cache on the way. For a server that gets it wrong, use addressing({ relatesTo: 'ignored' }).`,
  );
}

function checkRelatesTo(header: XmlNode | undefined, outgoing: OutgoingSoapMessage | undefined): void {
  if (isReplayed(header?.scope.exchange?.response)) return;
  if (refuseStrayReply(header?.element.elements() ?? [], outgoing)) return;
  if (!outgoing || addressed.get(outgoing)?.relatesTo !== 'required') return;
  throw new SecurityError(
    "The reply has no RelatesTo header (with verify(), no signed one), and relatesTo is 'required'. Use 'optional' if the server sends none.",
  );
}

function isReplyRelation(block: XmlElement): boolean {
  if (block.name.localName !== 'RelatesTo' || !isAddressingBlock(block)) return false;
  // A URI in 1.0, and a qualified name before it.
  const type = block.attribute('RelationshipType')?.trim();
  return type === undefined || type === `${WSA_10}/reply` || localNameOf(type) === 'Reply';
}

function address(message: OutgoingSoapMessage, options: Settings): void {
  const { namespace, anonymous } = VERSIONS[options.version ?? '1.0'];
  const { action = message.action, to = message.url, replyTo = anonymous, mustUnderstand = false } = options;
  const editor = new EnvelopeEditor(message.xml);
  const given = new Map<string, XmlElement>();
  for (const block of editor.blocks.filter(isAddressingBlock)) {
    // A call's addressing() replaces the service's.
    if (addressed.get(message)?.written.includes(block.name.localName)) editor.remove(block);
    else given.set(block.name.localName, block);
  }
  if (action === '' && !given.has('Action')) {
    throw new ValidationError('WS-Addressing needs an action. Set the action option of the service or the call.', {
      path: 'action',
    });
  }

  const written: string[] = [];
  const write = (localName: string, content: string | OutElement, isVital: boolean): void => {
    if (given.has(localName)) return;
    editor.addBlock(new OutElement(`wsa:${localName}`, [content]).set('xmlns:wsa', namespace), isVital);
    written.push(localName);
  };
  const messageId = given.get('MessageID')?.text().trim() ?? `urn:uuid:${crypto.randomUUID()}`;
  write('Action', action, mustUnderstand);
  write('MessageID', messageId, false);
  if (replyTo !== false) write('ReplyTo', new OutElement('wsa:Address', [replyTo]), false);
  write('To', to, mustUnderstand);
  for (const parameter of options.referenceParameters ?? []) {
    if (editor.blocks.some((block) => block.is(parameter.namespace, parameter.localName))) continue;
    editor.addBlock(parameterBlock(parameter, namespace === WSA_10 ? namespace : undefined), false);
  }
  message.xml = editor.toString();
  addressed.set(message, { messageId, relatesTo: options.relatesTo, written });
}

function check(options: AddressingOptions): void {
  refuseUnknown(options, OPTION_NAMES, 'addressing');
  const { version = '1.0', relatesTo = 'optional', mustUnderstand = false, action, to, replyTo } = options;
  const refuse = (option: string, problem: string): never => {
    throw new ValidationError(problem, { path: `addressing.${option}` });
  };
  if (version !== '1.0' && version !== '2004/08') refuse('version', "Expected the string '1.0' or '2004/08'.");
  if (!['required', 'optional', 'ignored'].includes(relatesTo)) {
    refuse('relatesTo', "Expected 'required', 'optional' or 'ignored'.");
  }
  if (typeof mustUnderstand !== 'boolean') refuse('mustUnderstand', 'Expected true or false.');
  for (const [option, uri] of Object.entries({ action, to, replyTo: replyTo === false ? undefined : replyTo })) {
    if (uri === undefined) continue;
    const problem = typeof uri === 'string' && uri !== '' ? illegalCharacterIn(uri) : 'Expected a URI.';
    if (problem) refuse(option, problem);
  }
}
