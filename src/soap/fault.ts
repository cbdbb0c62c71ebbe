import { brief } from '../common/brief.js';
import { type Exchange, ServiceError } from '../common/errors.js';
import { XmlNode } from '../mapping/node.js';
import type { Scope } from '../mapping/scope.js';
import {
  faultJson,
  hideAlteredReason,
  hideIfSecret,
  MAX_REASON_IN_MESSAGE,
  quotedLine,
  SEARCHED_LENGTH,
} from '../service/fault-reason.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { localNameOf, type QName } from '../xml/values/names.js';
import { XML_NS } from '../xml/values/namespaces.js';

const ABOUT_THE_ACTION =
  /soap[ _-]?action|Action(?:NotSupported|Mismatch)|message with Action|\b(?:WSA|addressing) action|\baction (?:header|parameter|uri)|(?:unknown|unrecogni[sz]ed|unsupported|missing) action/i;

/** What a `SoapFault` is made from. Another fault will do, so `new NotFound(fault)` needs no constructor. */
export interface SoapFaultFields extends Exchange {
  /** The fault code. */
  readonly code: QName;
  /** Default: none. */
  readonly subcodes?: readonly QName[] | undefined;
  /** The server's explanation. */
  readonly reason: string;
  /** Default: none. */
  readonly actor?: string | undefined;
  /** Default: none. */
  readonly detail?: XmlNode | undefined;
  /** Default: none. */
  readonly header?: XmlNode | undefined;
  /** The error's message. Default: the codes and the reason. */
  readonly message?: string | undefined;
}

/** The server answered with a SOAP fault. Extend it for the errors that `toError` gives. */
export class SoapFault extends ServiceError {
  override readonly name: string;
  /** The fault code, such as `Client` in 1.1 or `Sender` in 1.2. */
  readonly code: QName;
  /** SOAP 1.2's subcodes, outermost first. */
  readonly subcodes: readonly QName[];
  /** The server's explanation. Of several, the English one, or else the first. */
  readonly reason: string;
  /** Who raised the fault: `faultactor` in 1.1, and `Role` or else `Node` in 1.2. */
  readonly actor: string | undefined;
  /** The `detail` element, whose children say more. */
  readonly detail: XmlNode | undefined;
  /** The envelope's Header, where a fault about a header block has its details. */
  readonly header: XmlNode | undefined;

  constructor(fields: SoapFaultFields) {
    super(fields.message ?? describe(fields), { request: fields.request, response: fields.response });
    this.name = new.target === SoapFault ? 'SoapFault' : new.target.name;
    this.code = fields.code;
    this.subcodes = fields.subcodes ?? [];
    this.reason = fields.reason;
    hideAlteredReason(this);
    this.actor = fields.actor;
    this.detail = fields.detail;
    this.header = fields.header;
    if (this.actor) hideIfSecret<SoapFault>(this, 'actor');
  }

  /** Whether the code or a subcode has this local name. `Client` also covers 1.1's refinements, as `Client.Auth`. */
  hasCode(localName: string): boolean {
    return [this.code, ...this.subcodes].some(
      (code) => code.localName === localName || code.localName.startsWith(`${localName}.`),
    );
  }

  /** As for every error, with `detail` as `toObject()` gives it, and without `header`. */
  override toJSON(): Record<string, unknown> {
    return faultJson(this, this.jsonFields());
  }

  /** @internal What `toJSON` gives beside the enumerable fields, or in their place. */
  protected jsonFields(): object {
    const { actor, detail } = this;
    return { actor, detail: detail && plainDetail(detail), header: undefined };
  }
}

function plainDetail(detail: XmlNode): unknown {
  try {
    return detail.toObject();
  } catch {
    // It names an attachment that did not come, or the like. The XML tells as much.
    return { toJSON: () => String(detail) };
  }
}

/** Reads a Fault element in the form of either version, whichever envelope it came in. */
export function readFault(fault: XmlElement, header: XmlElement | undefined, scope: Scope): SoapFault {
  // The names of 1.1 come first, since beside them a Code or Reason is the vendor's own addition.
  const [code = codeIn(undefined), ...subcodes] = codesIn(fault);
  const reasons = part(fault, 'faultstring') ?? part(fault, 'Reason');
  const texts = reasons?.elements().filter(({ name }) => name.localName === 'Text') ?? [];
  const reason = texts.find((text) => /^en\b/i.test(text.attribute('lang', XML_NS) ?? '')) ?? texts[0] ?? reasons;
  const detail = part(fault, 'detail');
  const fields: SoapFaultFields = {
    ...scope.exchange,
    code,
    subcodes,
    reason: reason?.text() ?? '',
    actor: (part(fault, 'faultactor') ?? part(fault, 'Role') ?? part(fault, 'Node'))?.text().trim(),
    detail: detail && new XmlNode(detail, scope),
    header: header && new XmlNode(header, scope),
  };
  return new SoapFault({ ...fields, message: describe(fields, scope.redact) });
}

/** Servers qualify and capitalise a fault's children in every way, so neither counts. */
function part(parent: XmlElement, localName: string): XmlElement | undefined {
  return parent.elements().find(({ name }) => name.localName.toLowerCase() === localName.toLowerCase());
}

function codesIn(fault: XmlElement): QName[] {
  const faultcode = part(fault, 'faultcode');
  const outermost = part(fault, 'Code');
  if (faultcode && !(outermost && part(outermost, 'Value'))) return [codeIn(faultcode)];
  const codes: QName[] = [];
  for (let level = outermost; level; level = part(level, 'Subcode')) codes.push(codeIn(part(level, 'Value') ?? level));
  return codes;
}

/** A code that is a URI or a sentence is kept whole. */
function codeIn(element: XmlElement | undefined): QName {
  const text = element?.text().trim() ?? '';
  return (
    element?.resolve(text) ?? { namespace: '', localName: /^[^\s:]+:[^\s:/]+$/.test(text) ? localNameOf(text) : text }
  );
}

function describe({ code, subcodes = [], reason, request }: SoapFaultFields, redact?: readonly string[]): string {
  const codes = brief([code, ...subcodes].map(({ localName }) => localName).join('/'), MAX_REASON_IN_MESSAGE);
  const hint = ABOUT_THE_ACTION.test(`${codes} ${reason.slice(0, SEARCHED_LENGTH).replace(/\s+/g, ' ')}`)
    ? ' (The `action` option of the service or the call sets the action.)'
    : '';
  return `${codes || 'Fault'}: ${quotedLine(reason, MAX_REASON_IN_MESSAGE, request, redact) || 'no reason given'}${hint}`;
}
