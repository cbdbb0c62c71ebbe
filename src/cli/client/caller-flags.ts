import { type Command, Option } from 'commander';
import type { SoapVersion } from '../../soap/versions.js';
import { count, type Pair, pairs } from '../io/flag-values.js';
import { type SecurityFlags, withSecurityFlags } from './security.js';

/** The flags that `call` and `batch` share. */
export interface CallerFlags extends SecurityFlags {
  readonly endpoint?: string;
  readonly namespace?: string;
  readonly xmlrpc?: boolean;
  readonly soapVersion?: SoapVersion;
  readonly action?: string;
  readonly encoded?: boolean;
  readonly unqualified?: boolean;
  readonly prefix?: readonly Pair[];
  readonly soapHeaders?: string;
  readonly idempotent?: boolean;
  readonly retry?: number;
  readonly lenient?: boolean;
  readonly exact?: boolean;
  readonly emptyAsNull?: boolean;
  readonly encoding?: string;
  readonly replyEncoding?: string;
  readonly dryRun?: boolean;
  readonly showSecrets?: boolean;
  readonly json?: boolean;
}

export const TARGET_HELP = "a WSDL's path or URL; with --namespace or --xmlrpc, the endpoint";

export function withCallerFlags(command: Command): Command {
  const soap = (flags: string, description: string): Option => new Option(flags, description).conflicts('xmlrpc');
  command
    .option('--dry-run', 'check the input and print the request, without sending it')
    .option('--show-secrets', 'leave secrets in what --dry-run and --save write')
    .option('--encoding <name>', 'the encoding of input files (default: by byte order mark, else UTF-8)')
    .optionsGroup('Call:')
    .addOption(soap('--endpoint <url>', "the address to call, in place of the WSDL's").conflicts('namespace'))
    .addOption(soap('--namespace <uri>', "call SOAP without a WSDL; this is the operation's namespace"))
    .option('--xmlrpc', 'call XML-RPC')
    .addOption(
      soap('--soap-version <version>', "the SOAP version (default: the WSDL's, else 1.1)").choices(['1.1', '1.2']),
    )
    .addOption(soap('--action <uri>', "the SOAP action (default: the WSDL's, else empty)"))
    .addOption(soap('--encoded', 'without a WSDL: write rpc/encoded'))
    .addOption(soap('--unqualified', "without a WSDL: leave the operation's children in no namespace"))
    .addOption(
      soap('--prefix <prefix=uri>', 'a prefix for the input (repeatable)').argParser(
        pairs(/^([^=]+)=(.+)$/s, 'prefix=uri'),
      ),
    )
    .addOption(soap('--soap-headers <json|@file>', 'SOAP header blocks by name'))
    .option('--idempotent', 'the call is safe to repeat, so it may be retried')
    .option('--retry <times>', 'how often to retry (default: 2)', count(0))
    .option('--lenient', 'skip text around the reply, such as PHP warnings')
    .addOption(soap('--empty-as-null', 'read an empty element as null where the WSDL has a number or date'))
    .addOption(
      soap('--exact', 'with a WSDL: give results that lose nothing, and take them as input').conflicts('namespace'),
    )
    .option('--reply-encoding <name>', 'the real encoding of replies');
  return withSecurityFlags(command);
}
