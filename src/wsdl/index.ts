export { type DataSetOptions, readDataSet } from './codec/data-set.js';
export { DeclaredFault } from './fault.js';
export type { GenerateFormat, GenerateOptions } from './generate/options.js';
export type { HeadersInput, Input } from './input-types.js';
export type { ImportRequest, LoadOptions } from './load/options.js';
export type {
  ClientOptions,
  Conversion,
  Invocation,
  InvokeArguments,
  InvokeOptions,
  ItemAt,
  OperationTypes,
  UntypedOperations,
} from './options.js';
export type { PortChoice } from './select.js';
export { WsdlService } from './service.js';
export type { WsdlDescription } from './stored.js';
export { loadWsdl, type Wsdl, type WsdlOperation } from './wsdl.js';
