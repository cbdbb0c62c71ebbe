export { XmlRpcFault, type XmlRpcFaultFields } from './fault.js';
export type { MulticallEntry, MulticallOutcomes } from './multicall.js';
export type { XmlRpcCallOptions, XmlRpcOptions, XmlRpcServiceOptions } from './options.js';
export { XmlRpcService } from './service.js';
export { type RpcHelpers, type RpcValue, rpc } from './wrappers.js';
