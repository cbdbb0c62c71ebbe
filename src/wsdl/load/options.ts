import type { Hydra } from '../../hydra/hydra.js';
import type { RequestOptions } from '../../hydra/options/options.js';

/** An import or include that a document asks for. */
export interface ImportRequest {
  /** The location as the document writes it, if it gives one. */
  readonly location: string | undefined;
  /** The namespace, if the document names one. */
  readonly namespace: string | undefined;
  /** The path or URL of the document that asks. */
  readonly from: string;
}

/**
 * The options of `loadWsdl`. The HTTP options apply to fetching documents, not to calls. `auth`, `headers`, `cookies`
 * and a client certificate go only to the WSDL's own origin, and `redirects` is on by default.
 */
export interface LoadOptions extends RequestOptions {
  /** The hydra that fetches documents, and by default runs the clients' calls. Default: the shared one. */
  readonly hydra?: Hydra | undefined;
  /**
   * The only folder from which local files are read, beside those that `imports` names. The relative imports of a WSDL
   * that is given as text or bytes start there. Default: none, so that such a WSDL reads no local file.
   */
  readonly folder?: string | URL | undefined;
  /** Refuses to fetch anything. Default: false. */
  readonly offline?: boolean | undefined;
  /**
   * Where to find imports instead: a path or URL for each location or namespace. Where both end in `/`, they map all
   * that is beneath. A function gives the place, or `undefined` for the usual one. Default: none.
   */
  readonly imports?:
    | Readonly<Record<string, string | URL>>
    | ((request: ImportRequest) => string | URL | undefined)
    | undefined;
  /** The encoding of the documents, for those that name the wrong one. Default: what each says, or else UTF-8. */
  readonly encoding?: string | undefined;
  /** How many documents the WSDL may bring in. Default: 2,000. */
  readonly maxDocuments?: number | undefined;
}
