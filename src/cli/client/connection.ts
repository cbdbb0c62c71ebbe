import { type Command, Option } from 'commander';
import { ValidationError } from '../../common/errors.js';
import { isSecretName } from '../../common/secrets.js';
import { Hydra } from '../../hydra/hydra.js';
import type { Auth } from '../../hydra/options/auth.js';
import type { HydraOptions } from '../../hydra/options/options.js';
import { loadWsdl, type Wsdl } from '../../wsdl/wsdl.js';
import type { Context } from '../io/context.js';
import { count, type Pair, pairs } from '../io/flag-values.js';
import { type OtherOptions, otherOption } from './other-options.js';
import { type TlsFlags, tlsOf } from './tls.js';

const SCHEMES = ['basic', 'digest', 'ntlm', 'negotiate', 'auto', 'bearer', 'wsse', 'wsse-digest'] as const;

/** The flags that every command has, for reaching a WSDL or a service. */
export interface ConnectionFlags extends TlsFlags {
  readonly service?: string;
  readonly port?: string;
  readonly offline?: boolean;
  readonly import?: readonly Pair[];
  readonly wsdlEncoding?: string;
  readonly user?: string;
  /** The user and password are for the WSDL's security policy, unless `auth` asks for HTTP's too. */
  readonly policy?: boolean;
  readonly auth?: (typeof SCHEMES)[number];
  readonly header?: readonly Pair[];
  readonly headerEnv?: readonly Pair[];
  readonly timeout?: number;
  readonly proxy?: string;
  readonly unixSocket?: string;
  readonly option?: OtherOptions;
  readonly verbose?: boolean;
}

const ENVIRONMENT_HELP = `
Environment (for any of these, NAME_FILE may name a file that holds it):
  SOAP_HYDRA_USERNAME        the user name, in place of --user
  SOAP_HYDRA_PASSWORD        the password
  SOAP_HYDRA_TOKEN           a Bearer token
  SOAP_HYDRA_PASSPHRASE      the passphrase of --key or of a PKCS#12 --cert
  SOAP_HYDRA_WSS_KEY         the content of --wss-key, as PEM or base64
  SOAP_HYDRA_WSS_PASSPHRASE  its passphrase, if it has another`;

export function withConnectionFlags(command: Command): Command {
  return command
    .optionsGroup('WSDL:')
    .option('--service <name>', 'the service, of several')
    .option('--port <name>', 'the port or binding, of several')
    .option('--offline', 'fetch no WSDL or schema')
    .option(
      '--import <location=place>',
      'read an import from another path or URL (repeatable)',
      pairs(/^(.+)=([^=]+)$/s, 'location=path'),
    )
    .option('--wsdl-encoding <name>', 'the real encoding of the WSDL and its schemas')
    .optionsGroup('Connection:')
    .option('-u, --user <name[:password]>', 'the user; the password is safer in SOAP_HYDRA_PASSWORD')
    .addOption(
      new Option('--auth <scheme>', 'how to authenticate (default: basic, or bearer with a token)').choices(SCHEMES),
    )
    .option('-H, --header <name: value>', 'an HTTP header (repeatable)', pairs(/^([^:\s]+):\s*(.*)$/s, '"Name: value"'))
    .option(
      '--header-env <name=VARIABLE>',
      'an HTTP header from the environment (repeatable)',
      pairs(/^([^=]+)=(.+)$/, 'Name=VARIABLE'),
    )
    .option('--timeout <ms>', 'the time that one attempt may take (default: 60000)', count(1))
    .option('--proxy <url>', 'an HTTP or SOCKS5 proxy (default: from http_proxy, https_proxy and all_proxy)')
    .addOption(
      new Option('--unix-socket <path>', 'connect to this socket; the URL still gives the path and Host').conflicts(
        'proxy',
      ),
    )
    .option('--ca <file>', 'the authorities to trust, as PEM or DER')
    .option('--cert <file>', 'a client certificate, as PEM, DER or PKCS#12')
    .option('--key <file>', 'its private key (default: the --cert file)')
    .option('--insecure', "do not verify the server's certificate")
    .option('--option <name=value>', 'a rarer setting, by its name in the library (repeatable)', otherOption)
    .option('-v, --verbose', 'log each HTTP exchange to standard error')
    .optionsGroup('Options:')
    .addHelpText('after', ENVIRONMENT_HELP);
}

export function credentialsOf({ user }: ConnectionFlags, context: Context): { username?: string; password?: string } {
  const [
    ,
    username = context.variable('SOAP_HYDRA_USERNAME') || undefined,
    password = context.variable('SOAP_HYDRA_PASSWORD'),
  ] = /^([^:]+)(?::(.*))?$/s.exec(user ?? '') ?? [];
  return { username, password: context.secret(password) };
}

/** Runs a command with a hydra of its own, which is closed afterwards. */
export async function withHydra<Result>(
  flags: ConnectionFlags,
  context: Context,
  extra: HydraOptions,
  use: (hydra: Hydra) => Promise<Result>,
): Promise<Result> {
  const { header = [], headerEnv = [], timeout, proxy, verbose } = flags;
  for (const [name, value] of header) if (isSecretName(name)) context.secret(value);
  const write = (message: string, fields: object): void => context.warn(`${message} ${JSON.stringify(fields)}`);
  const hydra = new Hydra({
    ...flags.option?.hydra,
    auth: authOf(flags, context),
    headers: Object.fromEntries([
      ...header,
      ...headerEnv.map(([name, variable]) => [name, context.secretFromEnvironment(variable)]),
    ]),
    redact: headerEnv.map(([name]) => name),
    tls: await tlsOf(flags, flags.option?.tls, context),
    logger: verbose ? { debug: write, warn: write } : undefined,
    timeout,
    proxy,
    redirects: flags.option?.redirects,
    socketPath: flags.unixSocket,
    verbose,
    ...extra,
  });
  try {
    return await use(hydra);
  } finally {
    await hydra.close();
  }
}

export function load(place: string, flags: ConnectionFlags, hydra: Hydra): Promise<Wsdl> {
  return loadWsdl(place, {
    ...flags.option?.wsdl,
    hydra,
    offline: flags.offline,
    imports: Object.fromEntries(flags.import ?? []),
    encoding: flags.wsdlEncoding,
  });
}

function authOf(flags: ConnectionFlags, context: Context): Auth | undefined {
  const { username, password } = credentialsOf(flags, context);
  const token = context.secret(context.variable('SOAP_HYDRA_TOKEN') || undefined);
  const type = flags.auth ?? (username === undefined || flags.policy ? token && 'bearer' : 'basic');
  if (!type) return undefined;
  if (type === 'bearer') return { type, token: token ?? context.secretFromEnvironment('SOAP_HYDRA_TOKEN') };
  if (type === 'negotiate') return { type, principal: username };
  if (type === 'auto') return { type, username, password };
  if (username === undefined || password === undefined) {
    throw new ValidationError(`Authentication (${type}) needs --user or SOAP_HYDRA_USERNAME, and SOAP_HYDRA_PASSWORD.`);
  }
  return type === 'wsse' || type === 'wsse-digest' ? undefined : { type, username, password };
}
