import { textOf } from '../support.js';

/** The challenge of the NTLMv2 example in MS-NLMP, section 4.2.4. */
export const CHALLENGE = Buffer.from(
  '4e544c4d53535000020000000c000c003800000033828ae20123456789abcdef00000000000000002400240044000000060070170000000f' +
    '53006500720076006500720002000c0044006f006d00610069006e0001000c0053006500720076006500720000000000',
  'hex',
);

export const fieldOf = (message: Buffer, at: number) =>
  message.subarray(message.readUInt32LE(at + 4)).subarray(0, message.readUInt16LE(at));
export const login = (username: string) => ({ auth: { type: 'ntlm', username, password: 'Password' } });

/** Believes any answer, and binds its user to the connection as IIS does. */
export function bindingServer({ challenge = CHALLENGE, headers = {}, answers = [], scheme = 'NTLM' } = {}) {
  return (request, response) => {
    const message = Buffer.from(request.headers.authorization?.split(`${scheme} `)[1] ?? '', 'base64');
    if (message[8] === 1) {
      const offer = {
        'WWW-Authenticate': `${scheme} ${challenge.toString('base64')}`,
        'Content-Length': 0,
        ...headers,
      };
      return response.writeHead(401, offer).end();
    }
    if (message[8] === 3) request.socket.user = answers.push(message) && fieldOf(message, 36).toString('utf16le');
    if (!request.socket.user) return response.writeHead(401, { 'WWW-Authenticate': scheme }).end();
    textOf(request).then((body) => response.end(request.socket.user + body));
  };
}
