export {
  HttpError,
  LimitError,
  MappingError,
  ParseError,
  type ReceivedResponse,
  SecurityError,
  type SentRequest,
  ServiceError,
  type ServiceErrorOptions,
  TimeoutError,
  TransportError,
  ValidationError,
} from './common/errors.js';
export * from './hydra/index.js';
export * from './mapping/index.js';
export * from './service/index.js';
export * from './soap/index.js';
export * from './xmlrpc/index.js';
