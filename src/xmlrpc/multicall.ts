import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ParseError, ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import type { Hydra } from '../hydra/hydra.js';
import type { Outcome } from '../hydra/scheduling/batch.js';
import type { Answered } from '../service/call.js';
import { type ToError, XmlRpcCall } from './call.js';
import type { XmlRpcOptions } from './options.js';
import { givesSecret, redactReply } from './redact.js';
import { applySchema, checkSchema } from './schema.js';
import { isStruct } from './struct.js';
import { checkCall, writeMulticall } from './write/document.js';

/** One call of a `multicall`. */
export interface MulticallEntry {
  /** The method's name. */
  readonly method: string;
  /** Default: none. */
  readonly params?: readonly unknown[] | undefined;
  /** A Standard Schema validator, whose output is this call's value. Default: none. */
  readonly schema?: StandardSchemaV1 | undefined;
}

/** One outcome for each call, in order, each with the type of its own schema. */
export type MulticallOutcomes<Calls extends readonly MulticallEntry[]> = {
  -readonly [Index in keyof Calls]: Outcome<
    Calls[Index],
    Calls[Index] extends { readonly schema: StandardSchemaV1<unknown, infer Value> } ? Value : unknown
  >;
};

/** A call of `system.multicall`, whose result is the outcomes. */
export class Multicall extends XmlRpcCall {
  readonly #calls: readonly MulticallEntry[];

  constructor(hydra: Hydra, calls: readonly MulticallEntry[], options: XmlRpcOptions, toError: ToError) {
    super(hydra, 'system.multicall', writeMulticall(structsOf(calls), options), options, toError);
    this.#calls = [...calls];
  }

  /** A fault may pass, so a reply with one is not for the cache. */
  keeps(outcomes: unknown): boolean {
    return (outcomes as Outcome<MulticallEntry, unknown>[]).every(({ ok }) => ok);
  }

  protected override finish(results: unknown, exchange: Answered): Promise<Outcome<MulticallEntry, unknown>[]> {
    if (!Array.isArray(results) || results.length !== this.#calls.length) {
      const found = Array.isArray(results) ? `${results.length} results` : 'something that is no array';
      throw new ParseError(`The server answered a multicall of ${this.#calls.length} with ${found}.`, exchange);
    }
    // An array of one may be a wrapped result or a bare one, so the results themselves cannot decide this.
    const isBare = this.options.bareMulticall ?? /^Medusa\//.test(String(exchange.response.headers.server));
    if (!isBare && !results.every((result) => isFault(result) || (Array.isArray(result) && result.length === 1))) {
      const problem = 'The server does not put each result of a multicall in an array of one. Set bareMulticall: true.';
      throw new ParseError(problem, exchange);
    }
    const outcomeOf = async (item: MulticallEntry, result: unknown): Promise<Outcome<MulticallEntry, unknown>> => {
      try {
        if (isFault(result)) await this.throwFault(result, exchange);
        const context = { method: item.method, exchange, redact: this.effective.redact };
        const value = await applySchema(item.schema, isBare ? result : (result as unknown[])[0], context);
        return { item, ok: true, value };
      } catch (error) {
        return { item, ok: false, error: error as Error };
      }
    };
    return Promise.all(this.#calls.map((item, index) => outcomeOf(item, results[index])));
  }

  protected override redactReply(xml: string, sent?: KnownSecrets): string {
    const { redact } = this.effective;
    const method = this.#calls.find((call) => givesSecret(call.method, redact))?.method;
    return redactReply(xml, method ?? this.operation, redact, sent);
  }
}

function structsOf(calls: readonly MulticallEntry[]): object[] {
  if (!Array.isArray(calls)) throw new ValidationError('Expected an array of { method, params }.', { path: 'calls' });
  return Array.from(calls, (call: MulticallEntry | undefined, index) => {
    const { method, params = [], schema } = call ?? {};
    checkCall(method, params, `calls[${index}].`);
    refuseUnknown(call, ['method', 'params', 'schema'], `calls[${index}]`);
    checkSchema(schema, `calls[${index}].schema`);
    return { methodName: method, params };
  });
}

function isFault(result: unknown): boolean {
  return isStruct(result) && Object.hasOwn(result, 'faultCode');
}
