import { ValidationError } from '../../common/errors.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import type { SoapPlugin } from '../../soap/plugin.js';
import type { Alternative } from '../../soap/policy.js';
import { chooseAlternative, lacksAuth, lacksCertificate } from './choose.js';
import { type Credentials, type PolicyCredentials, readCredentials } from './credentials.js';
import { pluginsFor } from './plugins.js';

/**
 * A plugin for WSDL clients that secures each call as its policy asks, and holds replies to what the policy promises.
 * A missing credential, or a demand that is not supported, is a `ValidationError` before anything is sent.
 */
export function fromPolicy(credentials: PolicyCredentials): SoapPlugin {
  const opened = readCredentials(credentials);
  // The same objects each time, since the hydra keeps connections and challenges by them.
  const plans = new WeakMap<Alternative, { plugins: SoapPlugin[]; auth: RequestOptions['auth'] }>();
  let identity: RequestOptions['tls'];
  return {
    forPolicy(context) {
      const alternative = chooseAlternative(context, opened);
      const plan = plans.get(alternative) ?? {
        plugins: pluginsFor(alternative, opened),
        auth: authFor(alternative, opened),
      };
      plans.set(alternative, plan);
      const needsIdentity = lacksCertificate(alternative, context);
      if (needsIdentity) identity ??= tlsIdentity(opened);
      return {
        alternative,
        plugins: plan.plugins,
        auth: lacksAuth(alternative, context) ? plan.auth : undefined,
        tls: needsIdentity ? identity : undefined,
      };
    },
    egress() {
      throw new ValidationError('Only a WSDL client has a policy. Here, use usernameToken(), sign() and encrypt().', {
        path: 'fromPolicy',
      });
    },
  };
}

function authFor({ httpAuth: type }: Alternative, { username = '', password }: Credentials): RequestOptions['auth'] {
  if (type !== 'negotiate') return type && { type, username, password: password ?? '' };
  return password === undefined ? { type, principal: username || undefined } : { type: 'auto', username, password };
}

function tlsIdentity({ privateKey: key }: Credentials): RequestOptions['tls'] {
  if (typeof key?.privateKey !== 'object') {
    throw new ValidationError(
      'The policy asks for a client certificate, and TLS cannot use a signing function. Set the tls option.',
      {
        path: 'fromPolicy.privateKey',
      },
    );
  }
  return { key: key.privateKey.export({ type: 'pkcs8', format: 'pem' }), cert: key.certificate.join('') };
}
