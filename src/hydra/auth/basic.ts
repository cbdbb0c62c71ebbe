import { ValidationError } from '../../common/errors.js';
import type { PasswordAuth } from '../options/auth.js';
import type { WireResponse } from '../wire.js';
import { type Exchange, sendWith } from './scheme.js';

export type Login = Pick<PasswordAuth, 'username' | 'password'>;

/** Basic credentials go with the first request, since many old servers never ask for them. */
export function basic(exchange: Exchange, { username, password }: Login): Promise<WireResponse> {
  return sendWith(exchange, basicCredentials(username, password, 'auth'));
}

export function basicCredentials(username: string, password: string, path: string): string {
  if (username.includes(':')) throw new ValidationError('Basic cannot carry a user name with a colon', { path });
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}
