import { Hydra, XmlRpcService, type XmlRpcServiceOptions } from 'soap-hydra';

export const response = (value: string) =>
  `<?xml version="1.0"?><methodResponse><params><param><value>${value}</value></param></params></methodResponse>`;
export const member = (name: string, value: string) => `<member><name>${name}</name><value>${value}</value></member>`;
export const struct = (...members: string[]) => `<struct>${members.join('')}</struct>`;
export const array = (...values: string[]) =>
  `<array><data>${values.map((value) => `<value>${value}</value>`).join('')}</data></array>`;
export const faultStruct = (code: number, reason: string) =>
  struct(member('faultCode', `<int>${code}</int>`), member('faultString', reason));
export const fault = (value: string) => `<methodResponse><fault><value>${value}</value></fault></methodResponse>`;

type Options = Partial<XmlRpcServiceOptions> & { status?: number; replyHeaders?: Record<string, string> };

/** A service whose every call gets this reply, or what the function makes of the request. */
export function answering(body: string | Uint8Array | ((request: string) => string), options: Options = {}) {
  const { status = 200, replyHeaders: headers = {}, ...others } = options;
  const hydra = new Hydra({
    transport: async (request) => {
      const reply = typeof body === 'function' ? body(Buffer.from(request.body).toString()) : body;
      return { status, headers, body: Buffer.from(reply) };
    },
  });
  return new XmlRpcService({ endpoint: 'http://rpc.example/RPC2', hydra, ...others });
}

export const read = (body: string | Uint8Array, options?: Options) => answering(body, options).call('get');
export const readValue = (value: string, options?: Options) => read(response(value), options);
export const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, and got ${String(value)}`)),
    (error) => error,
  );

/** Answers a call with its own first parameter. */
export const echo = (request: string) =>
  request.replace(/<methodName>.*?<\/methodName>/, '').replaceAll(/(<\/?)methodCall/g, '$1methodResponse');
