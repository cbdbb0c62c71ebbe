/** The version of SOAP. */
export type SoapVersion = '1.1' | '1.2';

/** What differs between the versions. */
export interface VersionTraits {
  readonly envelope: string;
  readonly encoding: string;
  readonly mediaType: string;
}

export const VERSIONS: Readonly<Record<SoapVersion, VersionTraits>> = {
  '1.1': {
    envelope: 'http://schemas.xmlsoap.org/soap/envelope/',
    encoding: 'http://schemas.xmlsoap.org/soap/encoding/',
    mediaType: 'text/xml',
  },
  '1.2': {
    envelope: 'http://www.w3.org/2003/05/soap-envelope',
    encoding: 'http://www.w3.org/2003/05/soap-encoding',
    mediaType: 'application/soap+xml',
  },
};

/** The version whose envelope has this namespace. */
export function versionOf(envelopeNamespace: string): SoapVersion | undefined {
  if (envelopeNamespace === VERSIONS['1.1'].envelope) return '1.1';
  return envelopeNamespace === VERSIONS['1.2'].envelope ? '1.2' : undefined;
}
