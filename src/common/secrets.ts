export const REDACTED = '[redacted]';

const SECRET_NAME =
  /authoriz|cookie|passw|passphrase|secret|token|credential|signature|session|api[-_]?key|access[-_]?key|subscription[-_]?key|private[-_]?key|(^|[-_])(auth|key|pwd|pass|sig|sid|jwt)$/i;

/** Whether a header, parameter or member of this name is to be hidden. */
export function isSecretName(name: string, extraNames?: readonly string[]): boolean {
  if (SECRET_NAME.test(name)) return true;
  const lower = name.toLowerCase();
  return extraNames?.some((extra) => extra.toLowerCase() === lower) ?? false;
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
  const redactPart = (part: string) => {
    // A part may hold further parameters: after a semicolon, or in a URL that is its value.
    for (const { 0: opening, 1: name = '', index } of part.matchAll(/(?:^|[?;])([^=?;/]+)=/g)) {
      const [decoded = name] = new URLSearchParams(name).keys();
      if (isSecretName(decoded, extraNames)) return part.slice(0, index + opening.length) + REDACTED;
    }
    return part;
  };
  return url.replace(/^([a-z][\w+.-]*:)?\/\/[^/?#]*@/i, '$1//').replace(/^[^?#]+|[^&#]+/g, redactPart);
}
