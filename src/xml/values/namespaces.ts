export const XML_NS = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NS = 'http://www.w3.org/2000/xmlns/';
export const XSD_NS = 'http://www.w3.org/2001/XMLSchema';
export const XSI_NS = 'http://www.w3.org/2001/XMLSchema-instance';
export const XOP_NS = 'http://www.w3.org/2004/08/xop/include';

/** The schema-instance namespace, with the two drafts of it that old toolkits still write. */
export const XSI_NAMESPACES: readonly string[] = [
  XSI_NS,
  'http://www.w3.org/2000/10/XMLSchema-instance',
  'http://www.w3.org/1999/XMLSchema-instance',
];
