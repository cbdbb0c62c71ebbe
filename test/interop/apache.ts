import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fixture } from '../hydra/support.js';
import { freePort, need, startProgram } from '../support/programs.js';

export const PASSWORDS = { alice: 'wonder land', bob: 'büilder' };
export const REALM = 'HYDRA.TEST';

const MODULES = [
  'mpm_event',
  'alias',
  'auth_basic',
  'auth_digest',
  'auth_gssapi',
  'authn_core',
  'authn_file',
  'authz_core',
  'authz_user',
  'brotli',
  'cgid',
  'deflate',
  'filter',
  'ssl',
];
const modulePath = (name: string) => `/usr/lib/apache2/modules/mod_${name}.so`;
const forUsers = (line) => `${Object.entries(PASSWORDS).map(line).join('\n')}\n`;

/** Starts a key distribution centre. The environment that it returns holds alice's ticket. */
export async function startKdc(folder: string) {
  need('krb5-kdc krb5-admin-server krb5-user', 'which', 'krb5kdc', 'kadmin.local', 'kinit');
  const port = await freePort();
  const config = join(folder, 'krb5.conf');
  const settings = `
    [libdefaults]
    default_realm = ${REALM}
    dns_lookup_kdc = false
    dns_lookup_realm = false
    dns_canonicalize_hostname = false
    qualify_shortname = ""
    rdns = false
    udp_preference_limit = 1
    [realms]
    ${REALM} = {
      kdc = 127.0.0.1:${port}
      kdc_listen = 127.0.0.1:${port}
      kdc_tcp_listen = 127.0.0.1:${port}
      database_name = ${folder}/principals
      key_stash_file = ${folder}/stash
    }
    [domain_realm]
    localhost = ${REALM}`;
  writeFileSync(config, settings.replace(/^ +/gm, ''));
  const variables = { KRB5_CONFIG: config, KRB5_KDC_PROFILE: config, KRB5CCNAME: `FILE:${folder}/tickets` };
  const env = { ...process.env, ...variables };
  const run = (command: string, args: string[], input?: string) =>
    execFileSync(command, args, { env, input, stdio: 'pipe' });
  run('kdb5_util', ['create', '-s', '-P', 'test-only']);
  run('kadmin.local', ['addprinc', '-pw', PASSWORDS.alice, 'alice']);
  run('kadmin.local', ['addprinc', '-randkey', 'HTTP/localhost']);
  run('kadmin.local', ['ktadd', '-k', join(folder, 'http.keytab'), 'HTTP/localhost']);
  chmodSync(join(folder, 'http.keytab'), 0o644);
  const stop = await startProgram(port, 'krb5kdc', ['-n'], { env });
  run('kinit', ['alice'], `${PASSWORDS.alice}\n`);
  return { variables, stop };
}

/** Starts Apache with one path for each scheme. Every path answers with the scheme, the user and the request's body. */
export async function startApache(folder: string, variables: Record<string, string>) {
  need('apache2', 'apache2', '-v');
  need('libapache2-mod-auth-gssapi', 'test', '-f', modulePath('auth_gssapi'));
  need('gss-ntlmssp', 'test', '-f', '/etc/gss/mech.d/mech.ntlmssp.conf');
  const [port, securePort] = [await freePort(), await freePort()];
  const write = (name: string, text: string, mode = 0o644) => writeFileSync(join(folder, name), text, { mode });
  const hash = (algorithm: string, text: string, encoding) => createHash(algorithm).update(text).digest(encoding);
  // Started by root, Apache serves as www-data.
  chmodSync(folder, 0o755);
  mkdirSync(join(folder, 'empty'));
  for (const name of ['ca.pem', 'server.pem', 'server.key']) copyFileSync(fixture(`tls/${name}`), join(folder, name));
  write(
    'basic',
    forUsers(([user, password]) => `${user}:{SHA}${hash('sha1', password, 'base64')}`),
  );
  write(
    'digest',
    forUsers(([user, password]) => `${user}:shop:${hash('md5', `${user}:shop:${password}`, 'hex')}`),
  );
  write(
    'ntlm',
    forUsers(([user, password]) => `SHOP:${user}:${password}`),
  );
  write('echo', `#!/bin/sh\nprintf 'Content-Type: text/plain\\n\\n%s|%s|' "$AUTH_TYPE" "$REMOTE_USER"\ncat\n`, 0o755);

  const location = (path: string, lines: string) => `<Location /${path}>\n${lines}\nRequire valid-user\n</Location>`;
  const config = `
    ServerRoot ${folder}
    ServerName localhost
    DefaultRuntimeDir ${folder}
    PidFile httpd.pid
    ErrorLog error.log
    ${MODULES.map((name) => `LoadModule ${name}_module ${modulePath(name)}`).join('\n')}
    ${process.getuid() === 0 ? 'User www-data\nGroup www-data' : ''}
    Listen 127.0.0.1:${port}
    Listen 127.0.0.1:${securePort}
    ServerLimit 1
    StartServers 1
    ThreadLimit 200
    ThreadsPerChild 200
    MaxRequestWorkers 200
    MaxKeepAliveRequests 6
    ScriptSock cgi.sock
    DocumentRoot empty
    Redirect 307 /moved /basic
    ScriptAliasMatch ^/(?!moved) ${folder}/echo
    <Location />
      AuthName shop
    </Location>
    <Location /gzip>
      SetOutputFilter DEFLATE
    </Location>
    <Location /br>
      SetOutputFilter BROTLI_COMPRESS
    </Location>
    ${location('basic', 'AuthType Basic\nAuthUserFile basic')}
    ${location('digest', 'AuthType Digest\nAuthUserFile digest')}
    ${location('ntlm', 'AuthType GSSAPI\nGssapiAllowedMech ntlmssp\nGssapiConnectionBound On')}
    ${location('negotiate', 'AuthType GSSAPI\nGssapiAllowedMech krb5')}
    ${location('any', 'AuthType GSSAPI\nGssapiAllowedMech krb5\nGssapiAllowedMech ntlmssp\nGssapiConnectionBound On\nGssapiBasicAuth On')}
    <VirtualHost 127.0.0.1:${securePort}>
      SSLEngine On
      SSLCertificateFile server.pem
      SSLCertificateKeyFile server.key
      SSLCACertificateFile ca.pem
      SSLVerifyClient optional
      SSLUserName SSL_CLIENT_S_DN_CN
    </VirtualHost>`;
  write('httpd.conf', config);
  const env = {
    ...process.env,
    ...variables,
    KRB5_KTNAME: join(folder, 'http.keytab'),
    KRB5RCACHETYPE: 'none',
    NTLM_USER_FILE: join(folder, 'ntlm'),
  };
  // In a process group of its own, because Apache signals its whole group when it stops.
  const stop = await startProgram(port, 'apache2', ['-f', join(folder, 'httpd.conf'), '-DFOREGROUND'], {
    env,
    detached: true,
  });
  return { url: `http://localhost:${port}`, secureUrl: `https://localhost:${securePort}`, stop };
}

export async function startTinyproxy(folder: string) {
  need('tinyproxy', 'tinyproxy', '-v');
  const port = await freePort();
  const config = join(folder, 'tinyproxy.conf');
  writeFileSync(config, `Port ${port}\nListen 127.0.0.1\nMaxClients 200\nTimeout 30\nBasicAuth carol open-sesame\n`);
  return { host: `127.0.0.1:${port}`, stop: await startProgram(port, 'tinyproxy', ['-d', '-c', config]) };
}
