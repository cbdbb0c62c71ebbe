import type { Awaitable } from '../../common/awaitable.js';

/** Basic or Digest (MD5, SHA-256) authentication. */
export interface PasswordAuth {
  readonly type: 'basic' | 'digest';
  readonly username: string;
  readonly password: string;
}

/** A Bearer token. */
export interface BearerAuth {
  readonly type: 'bearer';
  /**
   * The token, or a function that fetches one. The function's token is kept until a server answers 401; then it is
   * called once more, with `refresh` true, and the request is repeated.
   */
  readonly token: string | ((context: { readonly refresh: boolean }) => Awaitable<string>);
}

/** NTLMv2 authentication. */
export interface NtlmAuth {
  readonly type: 'ntlm';
  /** `user`, `DOMAIN\user` or `user@domain`. */
  readonly username: string;
  readonly password: string;
  /** Default: the one in `username`, or none. */
  readonly domain?: string | undefined;
  /** The name given for this machine. Default: none. */
  readonly workstation?: string | undefined;
}

/** Negotiate (Kerberos) authentication with the process's ticket. Needs the package `kerberos`. */
export interface NegotiateAuth {
  readonly type: 'negotiate';
  /** The server's principal. Default: `HTTP@host`, or `HTTP/host` on Windows. */
  readonly servicePrincipal?: string | undefined;
  /** Whose ticket to use, such as `alice@EXAMPLE.COM`. Default: the default ticket's. */
  readonly principal?: string | undefined;
}

/** The strongest scheme that the server offers: Negotiate, NTLM, Digest, then Basic. */
export interface AutoAuth {
  readonly type: 'auto';
  /** Negotiate is used only if there is a ticket for this user. Default: none, which leaves only Negotiate. */
  readonly username?: string | undefined;
  /** Default: none, which leaves only Negotiate. */
  readonly password?: string | undefined;
  /** For NTLM. Default: the one in `username`, or none. */
  readonly domain?: string | undefined;
  /** For NTLM. Default: none. */
  readonly workstation?: string | undefined;
  /** For Negotiate. Default: `HTTP@host`, or `HTTP/host` on Windows. */
  readonly servicePrincipal?: string | undefined;
}

/** HTTP authentication. */
export type Auth = PasswordAuth | BearerAuth | NtlmAuth | NegotiateAuth | AutoAuth;
