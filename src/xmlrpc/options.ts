import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ConnectionOptions, MessageOptions } from '../service/options.js';
import type { Plugin } from '../service/plugin.js';

/** What can be set for a service and for a call; the call's wins. */
export interface XmlRpcOptions extends MessageOptions<Plugin> {
  /** Write null and 64-bit integers as `ex:nil` and `ex:i8`, as Apache XML-RPC wants them. Default: false. */
  readonly apacheExtensions?: boolean | undefined;
  /**
   * The server's `system.multicall` gives each result as it is, and not in an array of one. Default: true for
   * supervisord, which its `Server` header shows, and else false.
   */
  readonly bareMulticall?: boolean | undefined;
}

/** The options of `new XmlRpcService()`. */
export interface XmlRpcServiceOptions extends Omit<XmlRpcOptions, 'endpoint'>, ConnectionOptions {}

/** The options of one call. */
export interface XmlRpcCallOptions<Value = unknown> extends XmlRpcOptions {
  /** A Standard Schema validator, such as zod's or valibot's. Its output is the result. Default: none. */
  readonly schema?: StandardSchemaV1<unknown, Value> | undefined;
}
