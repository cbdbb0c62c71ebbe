import { createHash, randomBytes } from 'node:crypto';
import { types } from 'node:util';
import { EnvelopeEditor } from '../soap/envelope-editor.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { OutElement } from '../xml/write/element.js';
import { illegalCharacterIn } from '../xml/write/escape.js';
import { checkOptions, flag, oneOf, type Rule } from './keys/check.js';
import { addToSecurityHeader, type SecurityHeaderOptions, securityHeader } from './request/header.js';
import { BASE64_BINARY, PASSWORD_DIGEST, PASSWORD_TEXT, WSSE_NS } from './standards/namespaces.js';

/** The options of `usernameToken()`. */
export interface UsernameTokenOptions extends SecurityHeaderOptions {
  /** The user name. */
  readonly username: string;
  /** The password. A digest also takes bytes, for a server that wants the password's hash in its place. */
  readonly password: string | Uint8Array;
  /** `'text'` sends the password itself, and `'digest'` the SHA-1 of nonce, Created and password. Default: `'text'`. */
  readonly passwordType?: 'text' | 'digest' | undefined;
  /** Whether to send a Nonce. Default: true. */
  readonly nonce?: boolean | undefined;
  /** Whether to send Created. Default: true. */
  readonly created?: boolean | undefined;
}

/** The options of `usernameToken()` for a token that only names the user. `nonce` and `created` default to false. */
export type UsernameOnlyOptions = Omit<UsernameTokenOptions, 'password' | 'passwordType'>;

type Settings = UsernameOnlyOptions & Partial<UsernameTokenOptions>;

const text: Rule = (value) => (typeof value === 'string' ? illegalCharacterIn(value) : 'Expected a string.');

/** A plugin that sends a UsernameToken, with a fresh Nonce and Created for each attempt. It replaces an earlier one. */
export function usernameToken(options: UsernameTokenOptions): SoapPlugin;
/** A plugin that sends a UsernameToken, which without a password only names the user. */
export function usernameToken(options: UsernameTokenOptions | UsernameOnlyOptions): SoapPlugin;
export function usernameToken(options: UsernameTokenOptions | UsernameOnlyOptions): SoapPlugin {
  const settings: Settings = { ...options };
  const { username, password, passwordType } = settings;
  // `password: undefined` is more likely a variable that was not set.
  const needsPassword = 'password' in settings || passwordType !== undefined;
  checkOptions<Settings>('usernameToken', options, {
    username: (value) => (value === '' ? 'It is empty.' : text(value)),
    password: (value) =>
      !needsPassword || (types.isUint8Array(value) && passwordType === 'digest') ? undefined : text(value),
    passwordType: oneOf(['text', 'digest']),
    nonce: flag,
    created: flag,
    mustUnderstand: flag,
  });
  const plugin: SoapPlugin = {
    egress(message) {
      const editor = new EnvelopeEditor(message.xml);
      const earlier = securityHeader(editor)?.child(WSSE_NS, 'UsernameToken');
      if (earlier) editor.remove(earlier);
      addToSecurityHeader(editor, [createToken(settings)], settings);
      message.xml = editor.toString();
    },
  };
  const secret = password === undefined ? null : Buffer.from(password).toString('base64');
  // Not enumerable, so that printing the plugin or the options around it shows no password.
  return Object.defineProperty(plugin, 'identity', {
    value: JSON.stringify(['usernameToken', username, secret, passwordType ?? 'text']),
  });
}

function createToken({ username, password, passwordType, ...wanted }: Settings): OutElement {
  const hasPassword = password !== undefined;
  const nonce = randomBytes((wanted.nonce ?? hasPassword) ? 16 : 0);
  const created = (wanted.created ?? hasPassword) ? new Date().toISOString() : '';
  const token = new OutElement('wsse:UsernameToken', [new OutElement('wsse:Username', [username])]);
  if (hasPassword) {
    const isDigest = passwordType === 'digest';
    const shown = isDigest
      ? createHash('sha1').update(nonce).update(created).update(password).digest('base64')
      : String(password);
    token.children.push(
      new OutElement('wsse:Password', [shown]).set('Type', isDigest ? PASSWORD_DIGEST : PASSWORD_TEXT),
    );
  }
  if (nonce.length > 0) {
    token.children.push(new OutElement('wsse:Nonce', [nonce.toString('base64')]).set('EncodingType', BASE64_BINARY));
  }
  if (created) token.children.push(new OutElement('wsu:Created', [created]));
  return token;
}
