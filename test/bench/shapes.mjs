// Replies of unusual shapes, to show that reading stays linear. They come from memory, so no server is measured.
const numbered = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');

/** For each shape, its Body and the path that finds the numbers from 0 up in it. */
export const SHAPES = {
  siblings: [(count) => `<R>${numbered(count, (n) => `<v${n % 1000}>${n}</v${n % 1000}>`)}</R>`, '//R/*'],
  attributes: [(count) => `<R${numbered(count, (n) => ` a${n}="${n}"`)}/>`, '@*'],
  namespaces: [
    (count) =>
      `<R${numbered(count, (n) => ` xmlns:p${n}="urn:${n}"`)}>${numbered(count, (n) => `<p${n}:v xmlns:q="urn:q">${n}</p${n}:v>`)}</R>`,
    '*',
  ],
  references: [
    (count) =>
      `<R>${numbered(count, (n) => `<v href="#${n}"/>`)}</R>${numbered(count, (n) => `<multiRef id="${n}">${n}</multiRef>`)}`,
    'v',
  ],
};

export async function hydraShape(origin, { shape, records }, load) {
  const { Hydra, SoapService, xs } = await load('');
  const [content, path] = SHAPES[shape];
  const body = Buffer.from(
    `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${content(records)}</s:Body></s:Envelope>`,
  );
  const hydra = new Hydra({ transport: async () => ({ status: 200, headers: {}, body }) });
  const service = new SoapService({ endpoint: origin, namespace: '', hydra });
  return { list: async () => (await service.call('List')).all(path, xs.int) };
}
