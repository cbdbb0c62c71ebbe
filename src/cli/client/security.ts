import { type Command, Option } from 'commander';
import { ValidationError } from '../../common/errors.js';
import type { SoapPlugin } from '../../soap/plugin.js';
import type { Context } from '../io/context.js';
import { readBytes } from '../io/files.js';
import { type ConnectionFlags, credentialsOf } from './connection.js';

const STEPS = ['sign', 'verify', 'encrypt', 'decrypt'] as const;

export interface SecurityFlags extends ConnectionFlags, Readonly<Partial<Record<(typeof STEPS)[number], boolean>>> {
  readonly wssKey?: string;
  readonly wssCert?: string;
  readonly serverCert?: string;
}

export function withSecurityFlags(command: Command): Command {
  const soap = (flags: string, description: string): Option => new Option(flags, description).conflicts('xmlrpc');
  const policy = soap('--policy', "do what the WSDL's security policy asks, with the user and the keys below");
  return command
    .optionsGroup('WS-Security:')
    .addOption(policy.conflicts(['namespace', ...STEPS]))
    .addOption(soap('--sign', 'sign requests with --wss-key'))
    .addOption(soap('--verify', 'refuse replies that --server-cert has not signed'))
    .addOption(soap('--encrypt', 'encrypt requests for --server-cert'))
    .addOption(soap('--decrypt', 'decrypt replies with --wss-key'))
    .addOption(soap('--wss-key <file>', 'your key, as PEM, DER or PKCS#12 (default: that of --cert)'))
    .addOption(soap('--wss-cert <file>', "its certificate (default: the one in the key's file)"))
    .addOption(soap('--server-cert <file>', "the server's own certificate"));
}

/** The plugins that the flags ask for. A key or setting that none of them would use is refused. */
export async function securityPlugins(flags: SecurityFlags, context: Context): Promise<SoapPlugin[]> {
  refuseIdle(flags);
  const hasToken = flags.auth?.startsWith('wsse');
  if (!(hasToken || flags.policy || STEPS.some((step) => flags[step]))) return [];
  const security = await import('../../security/index.js');
  const { option = {} } = flags;
  const { username, password } = credentialsOf(flags, context);
  const { privateKey, certificate, serverCertificate, passphrase } = await keysOf(flags, context);
  if (flags.policy) {
    if (hasToken) throw new ValidationError('With --policy, the WSDL says which token to send. Leave out --auth.');
    const credentials = { username, password, privateKey, certificate, serverCertificate, passphrase };
    return [security.fromPolicy({ ...option.policy, ...credentials })];
  }
  const own = (step: string) => ({ privateKey: privateKey ?? missing(step, KEY), passphrase });
  const server = (step: string) => ({ certificate: serverCertificate ?? missing(step, '--server-cert'), passphrase });
  const passwordType = flags.auth === 'wsse' ? 'text' : 'digest';
  const user = () => ({ username: username ?? missing(`auth ${flags.auth}`, USER), password: password ?? '' });
  return [
    hasToken && security.usernameToken({ ...user(), passwordType }),
    flags.sign && security.sign({ ...option.sign, ...own('sign'), certificate }),
    flags.encrypt && security.encrypt({ ...option.encrypt, ...server('encrypt') }),
    flags.decrypt && security.decrypt({ ...option.decrypt, ...own('decrypt') }),
    flags.verify && security.verify({ ...option.verify, ...server('verify') }),
  ].flatMap((plugin) => plugin || []);
}

const KEY = '--wss-key or SOAP_HYDRA_WSS_KEY';
const USER = 'SOAP_HYDRA_USERNAME and SOAP_HYDRA_PASSWORD';

function missing(flag: string, what: string): never {
  throw new ValidationError(`--${flag} needs ${what}.`);
}

/** Whoever names a key expects it to protect something. */
function refuseIdle(flags: SecurityFlags): void {
  const { policy, sign, decrypt, verify, encrypt } = flags;
  if (flags.wssKey && !(policy || sign || decrypt)) missing('wss-key', '--sign, --decrypt or --policy');
  if (flags.wssCert && !(policy || sign || decrypt)) missing('wss-cert', '--sign or --policy');
  if (flags.serverCert && !(policy || verify || encrypt)) missing('server-cert', '--verify, --encrypt or --policy');
  for (const step of [...STEPS, 'policy'] as const) {
    if (flags.option?.[step] && !flags[step]) missing(`option ${step}.*`, `--${step}`);
  }
}

async function keysOf(flags: SecurityFlags, context: Context) {
  const read = async (path: string | undefined) => (path === undefined ? undefined : await readBytes(path, context));
  const own = (await read(flags.wssKey)) ?? context.secret(context.variable('SOAP_HYDRA_WSS_KEY') || undefined);
  const passphrase = context.variable('SOAP_HYDRA_WSS_PASSPHRASE') ?? context.variable('SOAP_HYDRA_PASSPHRASE');
  return {
    privateKey: own ?? (await read(flags.key ?? flags.cert)),
    certificate: await read(flags.wssCert ?? (own === undefined ? flags.cert : undefined)),
    serverCertificate: await read(flags.serverCert),
    passphrase: context.secret(passphrase),
  };
}
