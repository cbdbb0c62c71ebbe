import { warn, warnOnce } from '../../common/logging.js';
import { isSecretName, redactUrl } from '../../common/secrets.js';
import type { Hydra } from '../../hydra/hydra.js';
import { mergeOptions } from '../../hydra/options/merge.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import { addressingAt, isAddressing } from '../../soap/addressing.js';
import type { CallOptions } from '../../soap/options.js';
import { mtom } from '../../soap/packaging.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import { asksForSecurity, demanded, namesHeader, type Policy } from '../../soap/policy.js';
import { localNameOf, type QName } from '../../xml/values/names.js';
import { redactXml } from '../../xml/write/redact.js';
import type { OperationModel, Port } from '../port.js';
import { readable } from '../settings.js';
import { shortfallOf } from './shortfall.js';
import { inWords } from './words.js';

/** Makes one client's calls do what the WSDL asks beyond the Body, and warns where they fall short. */
export class PolicyFollower {
  readonly #port: Port;
  readonly #hydra: Hydra;
  /** Most calls have the same options again. Held weakly, since those of one call may hold its attachments. */
  readonly #adapted = new WeakMap<CallOptions, { model: OperationModel | undefined; adapted: CallOptions }>();
  readonly #compared = new WeakSet<CallOptions>();
  #isShort = false;
  /** Whether credentials are yet to be looked for on their way to an http address that an https WSDL named. */
  #mayExpose: boolean;

  /** `endpoint` is the user's choice, if there is one. */
  constructor(port: Port, hydra: Hydra, endpoint: string | URL | undefined) {
    this.#mayExpose = port.isDowngraded === true && endpoint === undefined;
    this.#port = port;
    this.#hydra = hydra;
  }

  /** A call's options, with the action and the plugins that the WSDL calls for. `model` is absent if it lacks the operation. */
  adapt(operation: string, model: OperationModel | undefined, given: CallOptions): CallOptions {
    const known = this.#adapted.get(given);
    if (known && known.model === model) return known.adapted;
    const { options, alternatives } = this.#secure(operation, (model ?? this.#port).policy ?? [{}], given);
    const { addressing, offeredAddressing, referenceParameters } = this.#port;
    const required = addressing ?? demanded(alternatives, 'addressing');
    const endpoint = { version: required ?? offeredAddressing, referenceParameters };
    const plugins = (options.plugins ?? []).map((plugin) =>
      isAddressing(plugin) ? addressingAt(endpoint, plugin) : plugin,
    );
    if ((required ?? referenceParameters) && !plugins.some(isAddressing)) plugins.unshift(addressingAt(endpoint));
    // First, since the last choice of packaging counts, and that is the user's.
    if (demanded(alternatives, 'mtom')) plugins.unshift(mtom());
    const action = (plugins.some(isAddressing) ? model?.addressingAction : undefined) ?? model?.soapAction ?? '';
    const adapted = { ...options, action: options.action ?? action, plugins };
    this.#adapted.set(given, { model, adapted });
    return adapted;
  }

  /** Sees a finished request. `options` are those that `adapt` gave. */
  review(model: OperationModel | undefined, message: OutgoingSoapMessage, options: CallOptions): void {
    const { policy } = model ?? this.#port;
    if (policy && !this.#isShort && !this.#compared.has(options)) this.#compare(policy, message, options);
    if (this.#mayExpose && options.endpoint === this.#port.endpoint) this.#checkExposure(message, options);
  }

  /** Whether the reply has a header block of this name, by its declaration or by what the policy promises. */
  declaresBlock(model: OperationModel | undefined, name: QName): boolean {
    if (model?.output?.headers?.some((header) => localNameOf(header.name) === name.localName)) return true;
    const { policy = [] } = model ?? this.#port;
    return policy.some(({ reply }) =>
      [reply?.signed, reply?.encrypted].some((parts) => parts && namesHeader(parts, name)),
    );
  }

  /** Replaces `fromPolicy()` by the plugins that carry out the alternative it chooses. A call's beats the service's. */
  #secure(operation: string, policy: Policy, given: CallOptions): { options: CallOptions; alternatives: Policy } {
    const chooser = given.plugins?.findLast((plugin) => plugin.forPolicy);
    if (!chooser?.forPolicy) return { options: given, alternatives: policy };
    const options = this.#hydra.resolve(given);
    const { alternative, plugins, ...http } = chooser.forPolicy({
      operation,
      policy,
      endpoint: String(given.endpoint),
      options,
      portAsksForSecurity: () =>
        [...this.#port.operations.values()].some((each) => readable(each)?.policy?.some(asksForSecurity)),
    });
    if (alternative.reply?.signed && !alternative.reply.signed.body) {
      const problem = `The WSDL's policy signs headers in the replies of ${operation}, and not the Body. Such replies are not verified, so trust them only as far as their transport.`;
      warnOnce(this, 'unverified', options.logger, problem, { operation });
    }
    const all = given.plugins?.flatMap((plugin) => (plugin === chooser ? plugins : plugin.forPolicy ? [] : plugin));
    return { options: { ...mergeOptions<CallOptions>(given, http), plugins: all }, alternatives: [alternative] };
  }

  #compare(policy: Policy, message: OutgoingSoapMessage, options: CallOptions): void {
    this.#compared.add(options);
    if (!policy.every(asksForSecurity)) return;
    const effective = this.#hydra.resolve(options);
    const shortfall = shortfallOf(policy, message, effective, new URL(String(options.endpoint)));
    if (!shortfall) return;
    this.#isShort = true;
    const { operation } = message;
    const problem = `The WSDL's security policy asks for more than ${operation} sends: ${inWords(shortfall.lacks)}.`;
    warn(effective.logger, [problem, ...shortfall.advice].join(' '), { operation });
  }

  #checkExposure(message: OutgoingSoapMessage, options: CallOptions): void {
    const effective = this.#hydra.resolve(options);
    if (!hasCredentials(message, effective)) return;
    this.#mayExpose = false;
    const url = redactUrl(message.url, effective.redact);
    warn(
      effective.logger,
      `The WSDL came over https and names the http address ${url}, so credentials are about to be sent in the clear. Set the endpoint option: to the https address, or to this one if it is meant.`,
      { operation: message.operation, url },
    );
  }
}

function hasCredentials({ xml, headers, url }: OutgoingSoapMessage, options: RequestOptions): boolean {
  const { auth, cookies, redact } = options;
  const secretHeader = Object.entries({ ...options.headers, ...headers }).some(
    ([name, value]) => value && isSecretName(name, redact),
  );
  return Boolean(auth || cookies) || secretHeader || redactUrl(url, redact) !== url || redactXml(xml, redact) !== xml;
}
