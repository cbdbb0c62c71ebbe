import { describe, expect, it } from 'vitest';
import { isSecretName, redactUrl } from '../../src/common/secrets.js';
import { redactData } from '../../src/common/secrets-data.js';
import { KnownSecrets } from '../../src/common/secrets-known.js';
import { redactXml } from '../../src/xml/write/redact.js';

const SECRET =
  `Password PASSWORD userpassword PassWord pass_word Passwort passwd strPwd PasswordHash Passphrase PassCode pass
  db_pass UserPass pw PIN CardPin PinBlock Secret clientsecret SecretKey SecretId SecretArn accesstoken OAuthToken TokenId
  Credentials Authentication Authorization proxy-authorization authorization_code X-Auth auth Nonce cnonce Key key APIkey
  x-api-key ApiKeyValue AppKey appkey TransactionKey TRANSACTIONKEY transaction_key SubscriptionKey Ocp-Apim-Subscription-Key
  MerchantKey CommonKey SigningKeyHex Key2 LicenceKey x-customer-key order_key x-functions-key tokenizationKey SessionId
  JSESSIONID PHPSESSID Session SessionHandle x-session-context session_state Cookie set-cookie2 Signature X-Hub-Signature-256
  x-amz-signature sig sid jwt x-jwt`.split(/\s+/);
const PLAIN =
  `SecretaryId SECRETARYID Secretariat Secretion Passenger PassportNumber Bypass BypassWarnings Compass BoardingPass
  Keyword UserKeyword Monkey Turkey Hotkey KeyName KeyValue SortKey PrimaryKey foreign_key PublicKey idempotency-key OrderKey
  Author Authority AuthorizedBy AuthorizationId AuthorizationAmount Tokenizer AutoKennzeichen Annonce Shipping Spin Pinned
  Signal Design Inside Possession SessionTitle SessionStartTime SignatureRequired SignatureMethod`.split(/\s+/);

describe('one rule for names', () => {
  const hiddenIn = (name: string) => [
    isSecretName(name),
    redactXml(`<p:${name}>hush</p:${name}>`).includes('[redacted]'),
    redactUrl(`/?${name}=hush`).includes('[redacted]'),
    JSON.stringify(redactData({ [name]: 'hush' }, undefined, String)).includes('[redacted]'),
  ];

  it('hides these everywhere', () => expect(SECRET.filter((name) => hiddenIn(name).includes(false))).toEqual([]));
  it('hides these nowhere', () => expect(PLAIN.filter((name) => hiddenIn(name).includes(true))).toEqual([]));

  it('hides the value of a Session, and not the fields of a record of that name', () => {
    expect(redactXml('<Session><Id>1</Id><Room>2</Room></Session><GetSession><Id>3</Id></GetSession>')).toBe(
      '<Session><Id>[redacted]</Id><Room>2</Room></Session><GetSession><Id>3</Id></GetSession>',
    );
  });
});

describe('known secrets', () => {
  const hide = (secrets: string[], text: string) => {
    const known = new KnownSecrets();
    for (const secret of secrets) known.add(secret);
    return known.hideInMessage(text);
  };

  it.each([`a b&"c'/é`, "a%20b%26%22c'%2F%C3%A9", 'a+b%26%22c%27%2f%c3%a9', 'a b&amp;&quot;c&#39;/é', `a b&\\"c'\\/é`])(
    'are found when spelled %s',
    (spelling) => expect(hide([`a b&"c'/é`], `<${spelling}>`)).toBe('<[redacted]>'),
  );

  it.each(['a+/<\\u00e9', 'a+\\/<\\u00e9', 'a+/\\u003cé', 'a\\u002B/\\u003C\\u00E9', 'a+/&lt;&#233;', 'a+/&lt;&#xE9;'])(
    'are found when a server escapes more, as in %s',
    (spelling) => {
      expect(hide(['a+/<é'], `"${spelling}"`)).toBe('"[redacted]"');
    },
  );

  it('are found in XML where a server has not escaped them', () => {
    const known = new KnownSecrets();
    known.add('hush<0123');
    expect(redactXml('<a><![CDATA[hush<0123]]></a> Bad hush<0123', undefined, known)).toBe(
      '<a><![CDATA[[redacted]]]></a> Bad [redacted]',
    );
  });

  it('are hidden whole, the longest first, and short ones only as words', () => {
    expect(hide(['red', 'hush-0123', 'hush-01234567'], '%3Ared bored [redacted] xhush-01234567x')).toBe(
      '%3A[redacted] bored [redacted] x[redacted]x',
    );
  });

  it('are hidden where a message cuts one off', () => {
    expect(hide(['hush-0123456789'], 'It begins: token:hush-01234…')).toBe('It begins: token:[redacted]…');
  });
});

describe('data', () => {
  const copy = (value: unknown) => JSON.parse(JSON.stringify(redactData(value, ['Iban'], String)));

  it('becomes JSON whatever it holds', () => {
    const shared = { n: 1 };
    const value = { big: 2n ** 64n, bytes: Uint8Array.of(1), at: new Date(0), map: new Map([[1, shared]]), shared };
    expect(copy(Object.assign(value, { self: value, error: new RangeError('far') }))).toEqual({
      big: '18446744073709551616',
      bytes: 'AQ==',
      at: '1970-01-01T00:00:00.000Z',
      map: { 1: shared },
      shared,
      self: '[circular]',
      error: { name: 'RangeError', message: 'far' },
    });
  });

  it('loses listed names and the values of secret pairs', () => {
    expect(copy({ iban: 1, list: [{ name: 'password', value: 'x' }], Session: { Id: 2, Room: 3 } })).toEqual({
      iban: '[redacted]',
      list: [{ name: 'password', value: '[redacted]' }],
      Session: { Id: '[redacted]', Room: 3 },
    });
  });

  it('stays small when a graph would unfold without end', () => {
    let [wide, deep] = [{}, {}];
    for (let level = 0; level < 60; level += 1) wide = { a: wide, b: wide };
    for (let level = 0; level < 100_000; level += 1) deep = { deep };
    expect(JSON.stringify(copy([wide, deep])).length).toBeLessThan(1_000_000);
  });
});
