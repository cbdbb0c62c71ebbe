// The requests in files of version 1 were masked by these rules, so a live request must be too if it is to match one.
// Nothing here may change, and nothing here decides what a new file shows.
import { isListed, REDACTED } from '../../common/secrets.js';
import { readDateTime, writeDateTime } from '../../xml/values/dates.js';
import { localNameOf } from '../../xml/values/names.js';
import type { SecretRule } from '../secret-rule.js';
import type { OnSecret, Secrets, Treatment } from '../secrets.js';
import { namesOf } from '../xml/values.js';

const IN_DOCUMENTS =
  /pass(?:w(?:or)?d|wort|phrase|code)|^(?:pass|pwd?|pin|key)$|pwd|secret|token|(?:api|access|licen[cs]e|private|auth|user|session)[-_.]?key|session[-_.]?id|credential|authori[sz]ation$|authentication|nonce/i;
const IN_FIELDS =
  /authoriz|cookie|passw|passphrase|secret|token|credential|signature|session|api[-_]?key|access[-_]?key|subscription[-_]?key|private[-_]?key|(^|[-_])(auth|key|pwd|pass|sig|sid|jwt)$/i;
/** A date, a time or both, with a zone. */
const ZONED = /\b(?=\d)(\d{4,6}-\d\d-\d\d)?(?:T?(\d\d:\d\d:\d\d(?:\.\d{1,3})?))?(Z|[+-]\d\d:\d\d)/g;

const isSecret = (name: string, extraNames: readonly string[] | undefined): boolean =>
  IN_DOCUMENTS.test(localNameOf(name)) || isListed(name, extraNames);

const rule: SecretRule = {
  secrecyOf: (name, extraNames) => (isSecret(name, extraNames) ? 'all' : undefined),
  isSecretField: (name, extraNames) => IN_FIELDS.test(name) || isSecret(name, extraNames),
  isSecretInPath: (name, extraNames) => IN_FIELDS.test(name) || isListed(name, extraNames),
};

/** A `Key` outside the Header and all secret elements is a fingerprint. */
export function maskOfVersion1(secrets: Secrets): Treatment {
  const onSecret: OnSecret = (value, _, place) => {
    const names = place ? namesOf(place) : [];
    const mayNameRecord =
      /^key$/i.test(names.pop() ?? '') &&
      !isListed('key', secrets.names) &&
      names[1] !== 'Header' &&
      !names.some((name) => !secrets.isKept(name) && isSecret(name, secrets.names));
    return mayNameRecord ? secrets.disguise(secrets.literals(value)) : REDACTED;
  };
  return { rule, onSecret };
}

/** Version 1 has a Date's time in UTC, and its day without a zone, whatever the `timeZone`. */
export function withoutOffsets(key: string): string {
  return key.replace(ZONED, (written, day: string | undefined, time: string | undefined, zone: string) => {
    if (time === undefined) return day ?? written;
    const instant = readDateTime(`${day ?? '2000-01-02'}T${time}${zone}`);
    if (!instant || 'problem' in instant) return written;
    const inUtc = writeDateTime(instant);
    return day === undefined ? inUtc.slice(inUtc.indexOf('T') + 1) : inUtc;
  });
}
