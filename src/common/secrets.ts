export const REDACTED = '[redacted]';
const MAX_REMEMBERED = 10_000;

/** A word, or two that touch, which makes a secret of any name that has it. */
const SECRET_WORD =
  'passw|passphrase|passcode|pwd|secret(?!ar[iy]|air|ion|ive)|token(?!i[sz]er)|credential|authentication|(?<!an)nonce|sessionid(?!le)|(?:api|access|licen[cs]e|private|auth|user|session|subscription)key(?!word|board)';
const IN_WORD = new RegExp(SECRET_WORD);
const AT_AN_EDGE = new RegExp(`^(?:${SECRET_WORD})|(?:${SECRET_WORD})$`);
const WHOLE_NAME = /^(?:pass|pw|pin|key)$|authori[sz]ation$/;

/** The rest are tested on a name's words with spaces between them. */
const SECRET_ENDING =
  /(?:^| )(?:auth|(?<!boarding )pass|(?:user|db)pass|pw|pin(?: ?(?:code|number|block))?|sig|sid|jwt|otp|\w*sess ?id)$|key$|\w key (?:value|string|data|text|hex|base)$/;
/** Keys that find or order data, and words that only end like one. */
const OTHER_KEY =
  /(?:^| )(?:(?:sort|primary|foreign|partition|row|range|cache|public|lookup|search|index|unique|composite|idempotency|parent|record|field|column|group|filter|map|routing|encrypted|external|change|correlation|dictionary|locale|encoding|\w+ sid) ?|mon|don|tur|hoc|joc|whis|hot|turn)key\b/;
/** `OrderKey` is a record's. A header or parameter, as `x-customer-key` or `order_key`, is apt to grant access. */
const RECORD_KEY =
  /^[a-z]*(?:order|invoice|customer|item|line|entity|object|document|message|contact|company|person|employee|event|case|category|type|status)key$/i;
/** These are secret unless the last word says that the value is only about one, as in `SessionTitle`. */
const SECRET_TOPIC = /(?<!ob|pos)session|cookie|signature|authori[sz](?!ed|er)/;
const ABOUT =
  / (?:name|title|description|type|kind|method|algorithm|format|version|mode|option|level|status|count|amount|total|limit|date|time|timestamp|timeout|start|end|duration|length|expiry|expires|required|requested|enabled|allowed|indicator|flag|reason|message|error|room|language|confirmation|list|detail)s?$|authori[sz]ation (?:id|result)$/;

/**
 * The one rule for what is secret. `'all'` is the value and all that is nested in it. `'own'` is a plain value only,
 * since a record may have such a name as `Session` too.
 */
export function secrecyOf(name: string, extraNames?: readonly string[]): 'all' | 'own' | undefined {
  if (isListed(name, extraNames)) return 'all';
  const words = wordsOf(name);
  const isSecretWord = (word: string, at: number) =>
    IN_WORD.test(word) || AT_AN_EDGE.test(word + (words[at + 1] ?? ''));
  if (words.some(isSecretWord) || WHOLE_NAME.test(words.join(''))) return 'all';
  const phrase = words.join(' ');
  if (SECRET_ENDING.test(phrase)) return OTHER_KEY.test(phrase) || RECORD_KEY.test(name) ? undefined : 'own';
  return SECRET_TOPIC.test(phrase) && !ABOUT.test(phrase) ? 'own' : undefined;
}

/** Whether the value of an element, attribute, member, header or parameter of this name is to be hidden. */
export function isSecretName(name: string, extraNames?: readonly string[]): boolean {
  return secrecyOf(name, extraNames) !== undefined;
}

/** `judge`, asked once for each name. A document repeats its few names many times. */
export function onceForEach<Verdict>(judge: (name: string) => Verdict): (name: string) => Verdict {
  const verdicts = new Map<string, Verdict>();
  return (name) => {
    if (verdicts.size > MAX_REMEMBERED) verdicts.clear();
    if (!verdicts.has(name)) verdicts.set(name, judge(name));
    return verdicts.get(name) as Verdict;
  };
}

/** Whether a child is the value of its secret parent, as in `Session/Id`. The `Id` in `GetSession` is an argument. */
export function isValueOf(parent: string, child: string): boolean {
  return (
    /^(?:id|guid|value|text|data|string|int|i[48]|base64)$/i.test(child) &&
    !/^(?:get|list|find|read|create|update|delete|cancel)/i.test(parent)
  );
}

/** Whether a name is in a user's list, whatever the prefix and case. */
export function isListed(name: string, names: readonly string[] | undefined): boolean {
  const plain = (text: string) => text.slice(text.indexOf(':') + 1).toLowerCase();
  return names?.some((listed) => plain(listed) === plain(name)) ?? false;
}

/** `X-APIKey2` gives `x`, `api` and `key`. */
function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, ' ');
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

/** Whether a text holds `[redacted]`, or one of a recording's stand-ins that has a fingerprint. */
export function hasRedaction(text: string): boolean {
  return /\[redacted(?: \w+)?\]/.test(text);
}

/** A copy of the headers in which credentials, cookies and the extra names are hidden. */
export function redactHeaders<Value extends string | readonly string[] | undefined>(
  headers: Readonly<Record<string, Value>>,
  extraNames?: readonly string[],
): Record<string, Value | string> {
  const redactValue = (name: string, value: Value): Value | string => {
    if (value === undefined) return value;
    if (isSecretName(name, extraNames)) return REDACTED;
    if (/^((content-)?location|referer)$/i.test(name)) return redactUrl(String(value), extraNames);
    if (!/^(www|proxy)-authenticate$/i.test(name)) return value;
    return String(value).replace(/\b(NTLM|Negotiate) +[\w+/]+=*/gi, `$1 ${REDACTED}`);
  };
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, redactValue(name, value)]));
}

/** The URL without user info, and with the values of secret parameters hidden. */
export function redactUrl(url: string, extraNames?: readonly string[]): string {
  return replaceParameters(url, (name) => (isSecretName(name, extraNames) ? REDACTED : undefined));
}

/** The URL without user info. What `replace` gives takes the place of a value, and of all that may be part of it. */
export function replaceParameters(url: string, replace: (name: string, value: string) => string | undefined): string {
  const redactPart = (part: string) => {
    // A part may hold further parameters: after a semicolon, or in a URL that is its value.
    for (const { 0: opening, 1: name = '', index } of part.matchAll(/(?:^|[?;])([^=?;/]+)=/g)) {
      const [decoded = name] = new URLSearchParams(name).keys();
      const replacement = replace(decoded, part.slice(index + opening.length));
      if (replacement !== undefined) return part.slice(0, index + opening.length) + replacement;
    }
    return part;
  };
  return url.replace(/^([a-z][\w+.-]*:)?\/\/[^/?#]*@/i, '$1//').replace(/^[^?#]+|[^&#]+/g, redactPart);
}
