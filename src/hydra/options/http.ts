import type { SecureVersion } from 'node:tls';

/** TLS settings. They are merged field by field with those set further out, except that a certificate is whole. */
export interface TlsOptions {
  /** The authorities to trust, roots or intermediates, as PEM or DER, in place of Node's own. Default: Node's own. */
  readonly ca?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  /** A client certificate, as PEM with its chain or as DER. Needs `key`. Default: none. */
  readonly cert?: string | Uint8Array | undefined;
  /** The private key of `cert`, as PEM or DER. Default: none. */
  readonly key?: string | Uint8Array | undefined;
  /** A client certificate and key, as the bytes of a PFX (PKCS #12) file. Default: none. */
  readonly pfx?: Uint8Array | undefined;
  /** The password of `key` or `pfx`. Default: none. */
  readonly passphrase?: string | undefined;
  /** Checks that a trusted authority issued the server's certificate. Default: true. */
  readonly verifyPeer?: boolean | undefined;
  /** Checks that the certificate names the host. Default: the value of `verifyPeer`. */
  readonly verifyHost?: boolean | undefined;
  /** The name to ask for and to expect in the certificate. Default: the URL's host. */
  readonly servername?: string | undefined;
  /** The oldest protocol version to accept. Default: Node's, `TLSv1.2`, or `maxVersion` if that is older. */
  readonly minVersion?: SecureVersion | undefined;
  /** The newest protocol version to offer, for a server that hangs up on newer ones. Default: Node's, `TLSv1.3`. */
  readonly maxVersion?: SecureVersion | undefined;
  /** An OpenSSL cipher list, such as `DEFAULT@SECLEVEL=0` for a very old server. Default: Node's. */
  readonly ciphers?: string | undefined;
  /** OpenSSL option flags from `crypto.constants`, such as `SSL_OP_LEGACY_SERVER_CONNECT`. Default: none. */
  readonly secureOptions?: number | undefined;
}

/** An HTTP, HTTPS or SOCKS5 proxy. */
export interface ProxyOptions {
  /** Its address, with `http:`, `https:`, `socks5:` or `socks5h:`. It may hold a user name and password. */
  readonly url: string;
  /** The user name for the proxy; for NTLM also `DOMAIN\user`. Default: the one in `url`. */
  readonly username?: string | undefined;
  /** Its password. Default: the one in `url`. */
  readonly password?: string | undefined;
  /**
   * The only way in which to log in to an HTTP proxy. Default: Basic until the proxy asks for NTLM or Digest, which
   * shows it the password once.
   */
  readonly scheme?: 'basic' | 'digest' | 'ntlm' | undefined;
  /** Reaches `http:` addresses through CONNECT too. Default: only for NTLM and Negotiate. */
  readonly tunnel?: boolean | undefined;
  /** TLS settings for an `https:` proxy itself. Default: Node's authorities, fully verified. */
  readonly tls?: TlsOptions | undefined;
}

/** How redirects are followed. */
export interface RedirectOptions {
  /** The most redirects in one attempt. Default: 10. */
  readonly limit?: number | undefined;
  /** Other origins, such as `https://eu.example.com`, that may receive the credentials and body. Default: none. */
  readonly trust?: readonly string[] | undefined;
}

/** A Dispatcher of any version of undici. */
export interface HttpDispatcher {
  request(options: never, ...others: never[]): unknown;
}
