import { ValidationError } from '../../../common/errors.js';

export interface Login {
  readonly username: string;
  readonly password: string;
}

export function basicCredentials(username: string, password: string, path: string): string {
  if (username.includes(':')) throw new ValidationError('Basic cannot carry a user name with a colon', { path });
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}
